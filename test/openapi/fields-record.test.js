import { describe, expect, it } from 'vitest';
import { actionFor } from '../../src/openapi/fields/fields.js';
import {
  controlsIn,
  documentWith,
  listOf,
  object,
  redraw,
  save,
  startWrite,
  TEXT,
  upload,
} from '../support/described-forms.js';
import { linksOfNav, startDescribed } from '../support/described.js';
import { multipartFields, texts } from '../support/generated.js';
import { json, reply } from '../support/servers.js';

const INTEGER = { type: 'integer' };
const CLOSED = { additionalProperties: false };
const FORM = 'application/x-www-form-urlencoded';
const NAMED = object({ name: TEXT });
const labelsIn = (html) => Object.keys(controlsIn(html));

describe('a PUT of an item with members that its body does not list', () => {
  const unnamed = { address: { city: 'Leeds' }, gone: null };
  const current = { name: 'Ada', created_at: 'then', ...unnamed };
  const record = object({ id: INTEGER, name: TEXT, created_at: TEXT });

  it.each([
    ['sends back what no schema names', NAMED, record, unnamed],
    ['finds the record in an envelope', NAMED, object({ data: record, address: TEXT }), unnamed],
    ['sends back all where no reply is declared', NAMED, {}, { id: 1, ...current }],
    ['does so for a variant', { oneOf: [NAMED, object({ firm: TEXT })] }, record, unnamed],
    ['sends none to a closed schema', { ...NAMED, ...CLOSED }, {}, {}],
  ])('%s', async (_name, schema, gives, expected) => {
    const { site, html, sent, state } = await startWrite({ method: 'PUT', schema, gives, current });
    state.answer = json({ title: 'No' }, {}, 422);
    await save(site, (await save(site, html)).text);
    expect(sent()).toEqual({ name: 'Ada', ...expected });
  });

  it('does the same within a wrapper', async () => {
    const [schema, gives] = [object({ user: NAMED }), object({ user: record })];
    const { site, html, sent } = await startWrite({ method: 'PUT', schema, gives, current });
    await save(site, html);
    expect(sent()).toEqual({ user: { name: 'Ada', ...unnamed } });
  });

  it('has nothing hidden, no password, and no record whose key it writes', () => {
    const schema = { type: 'object', properties: new Map([['owner_id', INTEGER]]) };
    const action = actionFor(
      { method: 'PUT', inputs: [], bodies: [{ mediaType: 'application/json', schema }] },
      {
        href: '/x',
        current: { owner: { id: 2 }, pay: 1, password: 'a', wifi: { ssid: 'b', password: 'c', pay: 2 } },
        hides: (keys) => keys.at(-1) === 'pay',
        relationOf: () => undefined,
      },
    );
    expect(action.parameters.map(({ value }) => value)).toEqual([undefined, { wifi: { ssid: 'b' } }]);
  });
});

describe('a null in a PUT', () => {
  const schema = object({ task: TEXT, due: TEXT, note: { ...TEXT, 'x-nullable': true }, at: NAMED }, [
    'task',
  ]);
  const current = { task: 'Go', due: null, note: 'n', at: { name: null } };
  const mask = { name: 'X-Fields', in: 'header', type: 'string', format: 'mask' };

  it.each([
    [
      'is left out for the responses of flask-restx',
      { ParseError: {}, MaskError: {} },
      [],
      { task: 'Go', at: {} },
    ],
    ['is left out for its header', {}, [mask], { task: 'Go', at: {} }],
    ['is sent to any other API', {}, [], { ...current, note: null }],
  ])('%s', async (_name, responses, headers, expected) => {
    const ok = { responses: { 200: { schema } } };
    const put = { ...ok, parameters: [{ name: 'payload', in: 'body', schema }, ...headers] };
    const document = { swagger: '2.0', responses, paths: { '/todos/{id}': { get: ok, put } } };
    const { api, site } = await startDescribed(document, { '/todos/1': current });
    await save(site, (await site.get('/todos/1')).text, { note: '' });
    expect(JSON.parse(api.requests.find(({ method }) => method === 'PUT').body)).toEqual(expected);
  });
});

describe('an edit that is sent as fields', () => {
  const deep = { style: 'deepObject' };
  const write = {
    schema: object({
      address: { anyOf: [object({ city: TEXT }), { ...TEXT, enum: [''] }] },
      metadata: { type: 'object', additionalProperties: TEXT },
      locales: listOf(TEXT),
      lines: listOf(NAMED),
      expand: listOf(TEXT),
    }),
    encoding: { locales: deep, expand: deep },
    current: {
      address: { city: 'Paris' },
      metadata: { a: '1', b: '2' },
      locales: ['fr'],
      lines: [{ name: 'x' }],
    },
  };
  const cleared = { 'address[city]': '', metadata: '', 'locales[]': '' };
  const pairsIn = ({ body }) => decodeURIComponent(body.toString());

  it.each(['PUT', 'PATCH'])('sends what was cleared as empty with %s', async (method) => {
    const { site, html, writes } = await startWrite({ ...write, method, types: [FORM] });
    await save(site, await redraw(site, html, 'Remove: Lines 1'), cleared);
    expect(pairsIn(writes()[0]).split('&').sort()).toEqual(['address=', 'lines=', 'locales=', 'metadata=']);
  });

  it('does so in multipart, where an object is whole', async () => {
    const { site, html, writes } = await startWrite({
      ...write,
      method: 'PATCH',
      types: ['multipart/form-data'],
    });
    await save(site, html, { ...cleared, metadata: '{"a":"1"}' });
    expect(Object.fromEntries(await multipartFields(writes()[0]))).toEqual({
      address: '',
      metadata: '{"a":"1"}',
      locales: '',
    });
  });

  it('empties a key that was removed, numbers a deep list, and does not ask what to expand', async () => {
    const { site, html, writes } = await startWrite({ ...write, method: 'PATCH', types: [FORM] });
    await save(site, html, { metadata: '{"a":"1"}', 'locales[]': ['fr', 'de'] });
    expect(pairsIn(writes()[0])).toBe('metadata[a]=1&metadata[b]=&locales[0]=fr&locales[1]=de');
    expect(labelsIn(html)).not.toContain('Expand');
  });
});

describe('no control is drawn for', () => {
  const empty = object({}, [], CLOSED);
  const schema = object({ id: INTEGER, name: TEXT, version: INTEGER });

  it('an object that can only be empty', async () => {
    const remove = await startWrite({ method: 'DELETE', schema: empty, types: [FORM] });
    expect(labelsIn(remove.html)).toEqual([]);
    const { site, html, sent } = await startWrite({
      schema: object({ a: empty, b: empty, name: TEXT }, ['a']),
    });
    await save(site, html);
    expect([labelsIn(html), sent()]).toEqual([['Name'], { a: {} }]);
  });

  it.each(['PUT', 'PATCH'])('the id and version of a %s, which go back as they are', async (method) => {
    const { site, html, sent } = await startWrite({ method, schema, current: { name: 'A', version: 3 } });
    await save(site, html, { name: 'B' });
    expect([labelsIn(html), sent()]).toEqual([['Name'], { id: 1, name: 'B', version: 3 }]);
  });

  it('those of a create, unless they are required', async () => {
    expect(labelsIn((await startWrite({ schema })).html)).toEqual(['Name']);
    expect(labelsIn((await startWrite({ schema: { ...schema, required: ['id'] } })).html)).toEqual([
      'ID',
      'Name',
    ]);
  });

  it("neither an id that is not the URL's, nor a version in words", async () => {
    const current = { id: 9, version: '1.2.0' };
    const { html } = await startWrite({
      method: 'PUT',
      schema: object({ id: INTEGER, version: TEXT }),
      current,
    });
    expect(labelsIn(html)).toEqual(['ID', 'Version']);
  });
});

it('takes a URL for a file where its name says so', async () => {
  const uri = { ...TEXT, format: 'uri' };
  const schema = object({ manual: uri, photo_front: uri, image_url: uri, logoLink: uri, source: uri });
  const types = ['application/json', FORM, 'multipart/form-data'];
  const current = { manual: 'http://a.example/m.pdf', source: 'http://a.example/' };
  const { site, html, sent } = await startWrite({ method: 'PUT', schema, types, current });
  expect(labelsIn(html).filter((label) => controlsIn(html)[label].type === 'file')).toEqual([
    'Manual',
    'Photo front',
  ]);
  await upload(site, html, {});
  expect(sent()).toEqual({ source: current.source });
});

it.each(['application/json', 'application/merge-patch+json'])(
  'chooses a nested record by its id in %s',
  async (type) => {
    const team = object({ id: { ...INTEGER, readOnly: true }, name: TEXT });
    const teams = [
      { id: 1, name: 'Sales' },
      { id: 2, name: 'Support' },
    ];
    const gives = (schema) => ({
      get: { responses: { 200: { content: { 'application/json': { schema } } } } },
    });
    const document = documentWith({
      method: type.includes('patch') ? 'PATCH' : 'PUT',
      schema: object({ name: TEXT, team, desk: team }, ['team']),
      types: [type],
      paths: { '/teams': gives(listOf(team)), '/teams/{id}': gives(team) },
    });
    const { api, site } = await startDescribed(document, {
      '/things/1': { id: 1, team: teams[0] },
      '/teams': teams,
    });
    const html = (await site.get('/things/1')).text;
    expect(labelsIn(html)).toEqual(['Name', 'Team']);
    expect(texts(html, 'option')).toEqual(['Sales', 'Support']);
    await save(site, html);
    await save(site, html, { team: '2' });
    const sent = api.requests.filter(({ method }) => method !== 'GET').map(({ body }) => JSON.parse(body));
    expect(sent).toEqual([{ team: teams[0] }, { team: { id: 2 } }]);
  },
);

describe('a refusal', () => {
  const schema = object({ title: TEXT, firstName: TEXT, tags: listOf(TEXT), home: object({ city: TEXT }) });
  const wrongIn = (html) => labelsIn(html).filter((label) => controlsIn(html)[label]['aria-invalid']);

  it.each([
    [
      ['title must be longer', 'home.city should not be empty'],
      ['Title', 'City'],
    ],
    [['each value in tags must be a string', 'property x should not exist'], ['Tags']],
    ["First name can't be blank", ['First name']],
    [['Title or name is wrong', 'Title limit reached'], []],
  ])('shows %j at the field that it begins with', async (message, labels) => {
    const { site, html, state } = await startWrite({ schema });
    state.answer = json({ message, error: 'Bad Request', statusCode: 400 }, {}, 400);
    const { text } = await save(site, html);
    expect(wrongIn(text)).toEqual(labels);
    for (const each of [message].flat()) expect(text).toContain(each.slice(-8));
  });

  it.each([
    ['PUT', schema, 'their changes with yours'],
    ['DELETE', undefined, 'it was not deleted'],
  ])('words the conflict of a %s', async (method, takes, words) => {
    const { site, html, state } = await startWrite({ method, schema: takes, etag: '"1"' });
    state.answer = json({ status: 412, error: 'Precondition Failed' }, {}, 412);
    const { text } = await save(site, html);
    expect(text).toContain(words);
    expect(text).not.toContain('Precondition');
  });

  it('keeps the menu when the item has gone', async () => {
    let isGone = false;
    const item = (...exchange) => (isGone ? reply('', {}, 404) : json({ id: 1, title: 'T' }))(...exchange);
    const { site } = await startDescribed(documentWith({ method: 'PUT', schema }), { '/things/1': item });
    const html = (await site.get('/things/1')).text;
    isGone = true;
    const { status, text } = await save(site, html, { title: 'Mine' });
    expect([status, controlsIn(text).Title.value]).toEqual([404, 'Mine']);
    expect(linksOfNav(text, 'Menu')).toContainEqual(['Things', '/things']);
  });
});

describe('the order and words of fields', () => {
  it("puts a write's optional query after its body", async () => {
    const parameters = [
      { name: 'notify', in: 'query', schema: TEXT },
      { name: 'site', in: 'query', required: true, schema: TEXT },
    ];
    const { site, html, writes } = await startWrite({ schema: NAMED, parameters });
    await save(site, html, { notify: 'a', site: 'b' });
    expect([labelsIn(html), writes()[0].url]).toEqual([
      ['Site', 'Name', 'Notify'],
      '/things?site=b&notify=a',
    ]);
  });

  it("lists a filter's default once", async () => {
    const query = [
      { name: 'state', in: 'query', schema: { ...TEXT, enum: ['open', 'closed'], default: 'open' } },
    ];
    const { site, html } = await startWrite({ query });
    expect(texts(html, 'option')).toEqual(['Open', 'Closed']);
    expect(texts((await site.get('/things?state=open')).text, 'option')).toEqual([
      'Choose…',
      'Open',
      'Closed',
    ]);
  });

  it.each([
    [
      ['hb', 'pb', 'no'],
      ['hb', 'pb', 'no'],
    ],
    [
      ['on', 'off'],
      ['On', 'Off'],
    ],
    [
      ['due', 'paid'],
      ['Due', 'Paid'],
    ],
  ])('shows the choices %j as %j', async (choices, labels) => {
    const { html } = await startWrite({ schema: object({ kind: { ...TEXT, enum: choices } }) });
    expect(texts(html, 'option').slice(1)).toEqual(labels);
  });
});
