import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { controlsIn, listOf, object, save, TEXT } from '../support/described-forms.js';
import {
  collection,
  documentOf,
  formBehind,
  inQuery,
  INTEGER,
  record,
  serving,
  startDescribed,
} from '../support/described.js';
import { submit } from '../support/forms.js';
import { elements, texts } from '../support/generated.js';
import { json } from '../support/servers.js';

const RELEASED = new URL('../support/released-templates/', import.meta.url);
const ALL = readdirSync(RELEASED);
const copies = (names) =>
  Object.fromEntries(
    names.map((name) => [`templates/viewgate/${name}`, readFileSync(new URL(name, RELEASED))]),
  );

const TASK = { id: 1, title: 'Paint', project_id: 1, steps: [{ what: 'one', key: 1 }], pay: { iban: 'X1' } };
const MEMBERS = {
  id: INTEGER,
  title: TEXT,
  password: TEXT,
  project_id: INTEGER,
  steps: listOf(object({ what: TEXT }, [], { additionalProperties: true })),
  pay: { oneOf: [object({ iban: TEXT }), object({ number: TEXT })] },
};

function start(files, members = MEMBERS, task = TASK) {
  const query = [inQuery('offset', INTEGER), inQuery('limit', INTEGER), inQuery('q')];
  const paths = {
    ...collection('/tasks', record(members), { query: [inQuery('project_id', INTEGER)] }),
    ...collection('/projects', record({ id: INTEGER, name: TEXT }), { query }),
  };
  const projects = Array.from({ length: 300 }, (_, at) => ({ id: at + 1, name: `Site ${at + 1}` }));
  const routes = {
    ...serving('/tasks', [task]),
    ...serving('/projects', projects, { most: 100 }),
    'PATCH /tasks/1': json({ detail: [{ loc: ['body', 'steps', 0, 'what'], msg: 'Too vague' }] }, {}, 422),
  };
  return startDescribed(documentOf(paths), routes, { files });
}

const OF_FORMS = ['form', 'field', 'builder', 'problem', 'refused', 'words', 'item', 'link'];

describe.each([['all', ALL], ...OF_FORMS.map((name) => [name, [`${name}.njk`]])])(
  'with a released copy of %s',
  (_what, names) => {
    it('an edit is searched in, changes its variant, is refused and is sent again', async () => {
      const { site, api } = await start(copies(names));
      let { text } = await site.get('/tasks/1');
      for (const changes of [
        { '_vg-search': '299', 'steps[0][what]': 'two' },
        { project_id: '299', 'pay[_vg-variant]': '1' },
        { 'pay[number]': '4' },
        {},
      ])
        ({ text } = await save(site, formBehind(text, 'Edit'), changes));
      const sent = { project_id: 299, steps: [{ what: 'two', key: 1 }], pay: { number: '4' } };
      const writes = api.requests.filter(({ method }) => method === 'PATCH');
      expect(writes.map(({ body }) => JSON.parse(body))).toEqual([sent, sent]);
      expect(texts(text, 'small')).toContain('Too vague');
    });

    it('a filter is searched in and applied', async () => {
      const { site } = await start(copies(names));
      const form = formBehind((await site.get('/tasks')).text, 'Filter');
      const found = formBehind((await submit(site, form, { '_vg-search': '299' })).text, 'Filter');
      const { headers } = await submit(site, found, { [elements(found, 'select')[0].name]: '299' });
      expect(headers.location).toBe('/tasks?project_id=299');
    });
  },
);

it("has a site's own words", async () => {
  const words = `{% set sends = { edit: "Sichern" } %}{% set filter = "Filtern" %}
    {% set fields = { variant: "Art", others: "Weitere", search: "<%> suchen", found: "% Treffer" } %}`;
  const { site } = await start({ 'templates/viewgate/words.njk': words });
  const { text } = await save(site, formBehind((await site.get('/tasks/1')).text, 'Edit'), {
    '_vg-search': 'Site 299',
  });
  expect(texts(text, 'label', 'small', 'button')).toEqual(
    expect.arrayContaining(['Art', 'Weitere', '<project> suchen', '1 Treffer', 'Sichern']),
  );
  expect(texts((await site.get('/tasks')).text, 'summary')).toContain('Filtern');
});

describe('a search', () => {
  it('has htmx keep a password', async () => {
    const { site } = await start({}, { id: INTEGER, password: TEXT, project_id: INTEGER });
    expect(controlsIn((await site.get('/tasks/1')).text).Password).toHaveProperty('hx-preserve');
  });

  it('in a late row does not save the form', async () => {
    const lines = Array.from({ length: 30 }, () => ({ project_id: 1, old_project_id: 2 }));
    const members = { id: INTEGER, lines: listOf(object({ project_id: INTEGER, old_project_id: INTEGER })) };
    const { site, api } = await start({}, members, { id: 1, lines });
    const form = formBehind((await site.get('/tasks/1')).text, 'Edit');
    const words = Array.from({ length: 60 }, (_, at) => (at === 59 ? '299' : ''));
    const { text } = await save(site, form, { '_vg-search': words });
    expect([text.includes('Site 299'), api.requests.some(({ method }) => method !== 'GET')]).toEqual([
      true,
      false,
    ]);
  });
});
