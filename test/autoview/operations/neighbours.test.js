import { describe, expect, test } from 'vitest';
import {
  buttonsIn,
  collection,
  documentOf,
  formBehind,
  inQuery,
  INTEGER,
  listOf,
  operation,
  record,
  serving,
  startDescribed,
  TEXT,
} from '../../support/described.js';
import { submit } from '../../support/forms.js';
import { elements, linksIn, texts } from '../../support/generated.js';

const NAMED = record({ id: INTEGER, name: TEXT });
const AVENGERS = { id: 1, name: 'Avengers' };
const HERO = record({ id: INTEGER, name: TEXT, team_id: INTEGER });
const PATHS = { ...collection('/teams', NAMED), ...collection('/heroes', HERO) };

async function pageAt(url, paths, routes, config) {
  const { site, api } = await startDescribed(documentOf(paths), routes, config);
  const { text, headers } = await site.get(url);
  expect(headers['viewgate-degraded']).toBeUndefined();
  return { site, api, text, links: linksIn(text) };
}

describe('a related record that is embedded', () => {
  test.each([
    ['opens, and is shown once', { team_id: 1, team: AVENGERS }, '/teams/1'],
    ['is missed once', { team_id: null, team: null }, undefined],
    ['is missed by its own name', { team_id: null }, undefined],
  ])('%s', async (_, members, href) => {
    const { text, links } = await pageAt('/heroes/2', PATHS, {
      '/heroes/2': { id: 2, name: 'Thor', ...members },
    });
    expect([texts(text, 'dt').filter((each) => /Team/.test(each)), links.Avengers]).toEqual([['Team'], href]);
  });

  test('keeps a member that its own page does not have', async () => {
    const hero = { id: 2, name: 'Thor', team: { ...AVENGERS, joined: 'In spring' } };
    expect((await pageAt('/heroes/2', PATHS, { '/heroes/2': hero })).text).toContain('In spring');
  });

  test('opens from a section, which does not repeat the way back', async () => {
    const team = { ...AVENGERS, heroes: [{ id: 2, name: 'Thor', team_id: 1 }] };
    const { text, links, api } = await pageAt('/teams/1', PATHS, { '/teams/1': team });
    expect([links.Thor, texts(text, 'h2'), api.requests.length]).toEqual(['/heroes/2', ['Heroes'], 1]);
    expect(texts(text, 'th').join()).not.toContain('Team');
  });

  test("is left to a site's own template", async () => {
    const files = { 'templates/viewgate/types/team.njk': 'First: {{ values.heroes[0].name }}' };
    const team = { ...AVENGERS, type: 'team', heroes: [{ id: 2, name: 'Thor' }] };
    expect((await pageAt('/teams/1', PATHS, { '/teams/1': team }, { files })).text).toContain('First: Thor');
  });
});

describe('a member of plain text', () => {
  const paths = {
    ...collection('/products', record({ id: INTEGER, title: TEXT, category: TEXT })),
    ...collection('/categories', record({ id: INTEGER, name: TEXT, slug: TEXT })),
  };
  const listWith = (...values) =>
    pageAt('/products', paths, {
      '/products': values.map((category, id) => ({ id, title: `No. ${id}`, category })),
      ...serving('/categories', [{ id: 5, name: 'Garden', slug: 'garden' }]),
    });

  test.each(['garden', 'Garden'])('is a relation by the member that has %s', async (value) => {
    const { text, links, api } = await listWith(value, value);
    const options = elements(formBehind(text, 'New'), 'option').map((each) => each.value);
    expect([links.Garden, options.filter(Boolean), api.requests.length]).toEqual([
      '/categories/5',
      [value],
      2,
    ]);
  });

  test('stays free where a value is no record', async () => {
    const { text, links } = await listWith('garden', 'odds and ends');
    expect([links.Garden, elements(formBehind(text, 'New'), 'select')]).toEqual(['/categories/5', []]);
  });
});

test('children are of their own collection, and a new owner is a user', async () => {
  const paths = {
    ...collection('/teams', record({ id: INTEGER, name: TEXT, children: listOf(INTEGER) })),
    ...collection('/users', NAMED),
    '/teams/{id}/transfer': { post: operation({ parameters: [inQuery('new_owner_id', INTEGER)] }) },
  };
  const { text, links } = await pageAt('/teams/3', paths, {
    ...serving('/teams', [AVENGERS, { id: 3, name: 'All', children: [1] }]),
    '/users': [{ id: 1, name: 'Ada' }],
  });
  expect(links.Avengers).toBe('/teams/1');
  expect(texts(formBehind(text, 'Transfer'), 'option')).toContain('Ada');
});

describe('an item leads to the lists that can be filtered by it', () => {
  const filtered = (...names) => ({
    ...PATHS,
    ...collection('/heroes', HERO, { query: names.map((name) => inQuery(name, INTEGER)) }),
  });
  const filteredLinks = ({ links }) => Object.entries(links).filter(([, href]) => href.includes('?'));

  test.each([
    [filtered('teamId', 'team_id__in', 'exclude_team_id'), [['Heroes', '/heroes?teamId=1']]],
    [
      filtered('team_id', 'rival_team_id'),
      [
        ['Heroes with this team', '/heroes?team_id=1'],
        ['Heroes with this rival team', '/heroes?rival_team_id=1'],
      ],
    ],
    [{ ...filtered('team_id'), '/teams/{id}/heroes': { get: operation({ gives: listOf(HERO) }) } }, []],
  ])('with no call (%#)', async (paths, expected) => {
    const page = await pageAt('/teams/1', paths, { '/teams/1': AVENGERS });
    expect([filteredLinks(page), page.api.requests.length]).toEqual([expected, 1]);
  });

  const [shown, none] = [{ render: 'text' }, { render: 'none' }];
  test.each([
    ['/teams/*', { team: { id: shown, name: shown } }, 1],
    ['/teams/*', { team: { id: none, name: shown } }, 0],
    ['/heroes', { hero: { name: shown, team_id: shown } }, 1],
    ['/heroes', { hero: { name: shown, team_id: none } }, 0],
  ])('as far as the profile of %s, %j, allows', async (path, profile, count) => {
    const config = { files: { 'views/shown.json': profile }, routes: [{ path, profile: 'shown.json' }] };
    const page = await pageAt('/teams/1', filtered('team_id'), { '/teams/1': AVENGERS }, config);
    expect(filteredLinks(page)).toHaveLength(count);
  });
});

test.each([
  ['an image', { responses: { 200: { description: '', content: { 'image/png': {} } } } }, true],
  ['anything', operation({ gives: {} }), true],
  ['data', operation({ gives: NAMED }), false],
])('a write at a path that gives %s may be offered on the item above', async (_, get, isOffered) => {
  const paths = { ...PATHS, '/teams/{id}/image': { get, post: operation({ summary: 'Upload' }) } };
  const { text, links } = await pageAt('/teams/1', paths, { '/teams/1': AVENGERS });
  expect([buttonsIn(text).includes('Upload'), links.Image]).toEqual([isOffered, '/teams/1/image']);
});

test("a PUT at the collection with the key in its body is an item's Edit", async () => {
  const team = { $ref: '#/components/schemas/Team' };
  const paths = {
    '/team': { put: operation({ takes: team }) },
    '/team/{teamId}': {
      get: operation({ gives: team }),
      post: operation({ operationId: 'updateWithForm', parameters: [inQuery('name')] }),
    },
  };
  const document = documentOf(paths, { components: { schemas: { Team: NAMED } } });
  const { site, api } = await startDescribed(document, { '/team/1': AVENGERS, 'PUT /team': AVENGERS });
  const { text } = await site.get('/team/1');
  expect(buttonsIn(text)).toEqual(['Edit', 'Update team']);
  const { headers } = await submit(site, formBehind(text, 'Edit'), { name: 'Defenders' });
  expect([headers.location, JSON.parse(api.to('/team')[0].body)]).toEqual([
    '/team/1',
    { id: 1, name: 'Defenders' },
  ]);
});
