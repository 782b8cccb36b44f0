import { describe, expect, it } from 'vitest';
import {
  controlsIn,
  fieldsWith,
  listOf,
  object,
  redraw,
  save,
  startWrite,
  TEXT,
  upload,
} from '../support/described-forms.js';
import { elements, multipartFields, texts } from '../support/generated.js';
import { json } from '../support/servers.js';

const INTEGER = { type: 'integer' };
const FILE = { type: 'string', format: 'binary' };
const CONTACT = object({ name: TEXT, email: { type: 'string', format: 'email' } }, ['name', 'email']);
const STEP = object({ text: TEXT, done: { type: 'boolean', default: false } }, ['text']);
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const PETS = {
  schemas: {
    Cat: object({ kind: { enum: ['cat'] }, name: TEXT, lives: INTEGER }, ['kind']),
    Dog: object({ kind: { enum: ['dog'] }, name: TEXT, barks: { type: 'boolean' } }, ['kind', 'barks']),
  },
  schema: object({ pet: { oneOf: [ref('Cat'), ref('Dog')], discriminator: { propertyName: 'kind' } } }, [
    'pet',
  ]),
};
const refusal = (...errors) =>
  json({ detail: errors.map(([loc, msg]) => ({ loc, msg, type: 'value_error' })) }, {}, 422);
const noteOf = (html, { 'aria-describedby': id }) =>
  elements(html, 'small').find((each) => each.id === id)?.text;

describe('the controls of a schema', () => {
  it('follow its types, formats and bounds', async () => {
    const { html } = await startWrite({
      schema: object(
        {
          id: { ...INTEGER, readOnly: true },
          project_code: {
            ...TEXT,
            title: 'Project Code',
            minLength: 2,
            maxLength: 9,
            pattern: '\\d',
            example: 'A1',
          },
          n: { ...INTEGER, title: 'Seats', minimum: 0, exclusiveMinimum: true, maximum: 9.5 },
          price: { type: 'number', minimum: 0, exclusiveMinimum: true, description: 'In **euros**\n\nMore.' },
          even: { ...INTEGER, minimum: 1, multipleOf: 2 },
          site: { ...TEXT, format: 'uri' },
          day: { ...TEXT, format: 'date' },
          notes: TEXT,
          secret: { ...TEXT, format: 'password' },
          status: { enum: ['in_progress', 'en-US'] },
          extra: { type: 'object' },
        },
        ['id', 'project_code'],
      ),
    });
    const controls = controlsIn(html);
    expect(controls).toMatchObject({
      'Project code': {
        required: '',
        minlength: '2',
        maxlength: '9',
        pattern: '.*(?:\\d).*',
        placeholder: 'A1',
      },
      Seats: { type: 'number', min: '1', max: '9' },
      Price: { step: 'any', min: '0' },
      Even: { min: '2', step: '2' },
      Site: { type: 'url' },
      Day: { type: 'date' },
      Notes: { rows: '3' },
      Secret: { type: 'password' },
      Extra: { name: 'extra:json' },
    });
    expect(controls).not.toHaveProperty('ID');
    expect(noteOf(html, controls.Price)).toBe('In euros (> 0)');
    expect(texts(html, 'option')).toEqual(['Choose…', 'In progress', 'en-US']);
  });

  it('send each value in its type', async () => {
    const { site, html, sent, writes } = await startWrite({
      schema: object({
        level: { enum: [1, 2] },
        cost: { ...TEXT, format: 'decimal' },
        ratio: { type: 'number' },
        at: { ...TEXT, format: 'date-time' },
        opens: { ...TEXT, format: 'time' },
        flag: { type: 'boolean' },
        tags: listOf(TEXT),
        sizes: listOf({ enum: ['s', 'm'] }),
        either: { anyOf: [INTEGER, TEXT] },
        map: { type: 'object', additionalProperties: INTEGER },
      }),
    });
    const entered = {
      level: '2',
      cost: '10.50',
      ratio: '0.10',
      at: '2026-03-01T09:30',
      opens: '09:00',
      flag: 'false',
    };
    await save(site, html, { ...entered, 'tags[]': ['a', ''], 'sizes[]': 'm', either: '7', map: '{"0": 1}' });
    expect(sent()).toEqual({
      level: 2,
      cost: '10.50',
      ratio: 0.1,
      at: '2026-03-01T09:30:00Z',
      opens: '09:00:00',
      flag: false,
      tags: ['a'],
      sizes: ['m'],
      either: 7,
      map: { 0: 1 },
    });
    expect(writes()[0].body.toString()).toContain('"ratio":0.10');
  });

  it('make up for slips in a document', async () => {
    const { site, html, sent } = await startWrite({
      schema: object({ mode: { ...TEXT, enum: [true, 7] } }, ['owner']),
    });
    await save(site, html, { mode: '7', owner: '3' });
    expect(sent()).toEqual({ mode: '7', owner: 3 });
  });

  it('begin a list with as many inputs as it needs', async () => {
    const { html } = await startWrite({ schema: object({ point: listOf(INTEGER, { minItems: 2 }) }) });
    expect(elements(html, 'input').filter(({ type }) => type === 'number')).toHaveLength(2);
  });

  it('show a default and leave it to the API, unless the member is required', async () => {
    const members = {
      size: { ...INTEGER, default: 5 },
      on: { type: 'boolean', default: true },
      mode: { ...TEXT, default: 'a' },
    };
    const required = {
      box: { type: 'boolean' },
      list: listOf(TEXT),
      none: { ...INTEGER, nullable: true },
      v: { enum: [2] },
    };
    const { site, html, sent } = await startWrite({
      schema: object({ ...members, ...required }, ['mode', ...Object.keys(required)]),
    });
    expect(controlsIn(html).Size.value).toBe('5');
    await save(site, html);
    expect(sent()).toEqual({ mode: 'a', box: false, list: [], none: null, v: 2 });
    await save(site, html, { size: '', on: 'false' });
    expect(sent()).toEqual({ on: false, mode: 'a', box: false, list: [], none: null, v: 2 });
  });

  it('leave an optional object out while it is blank', async () => {
    const { site, html, sent } = await startWrite({ schema: object({ assignee: CONTACT }) });
    expect(texts(html, 'legend')).toEqual(['Assignee']);
    expect(controlsIn(html).Name).not.toHaveProperty('required');
    await save(site, html);
    expect(sent()).toEqual({});
    await save(site, html, { 'assignee[name]': 'Ada' });
    expect(sent()).toEqual({ assignee: { name: 'Ada' } });
  });

  it('add and remove rows without asking the API to write', async () => {
    const { site, html, sent, writes } = await startWrite({
      schema: object({ steps: listOf(STEP, { maxItems: 3 }) }),
    });
    let page = await redraw(site, html, 'Add: Steps');
    page = await redraw(site, page, 'Add another: Steps');
    page = await redraw(site, page, 'Add another: Steps', {
      'steps[0][text]': 'a',
      'steps[1][text]': 'b',
      'steps[1][done]': ['true', 'false'],
    });
    expect(page).not.toContain('Add another: Steps');
    page = await redraw(site, page, 'Remove: Steps 1');
    expect(writes()).toEqual([]);
    await save(site, page);
    expect(sent()).toEqual({ steps: [{ text: 'b', done: true }] });
  });

  it('draw another variant before they send it, and keep what the two share', async () => {
    const { site, html, sent, writes } = await startWrite(PETS);
    expect(texts(html, 'option')).toEqual(['Cat', 'Dog']);
    const { text } = await save(site, html, {
      'pet[_vg-variant]': '1',
      'pet[name]': 'Rex',
      'pet[lives]': '9',
    });
    expect(writes()).toEqual([]);
    await save(site, text);
    expect(sent()).toEqual({ pet: { kind: 'dog', name: 'Rex', barks: false } });
  });

  it('are JSON where a schema leads back to itself, or has too many members', async () => {
    const many = Object.fromEntries(Array.from({ length: 250 }, (_, at) => [`m${at}`, TEXT]));
    const schemas = { Node: object({ name: TEXT, below: listOf(ref('Node')), ...many }) };
    const { site, html, sent } = await startWrite({ schema: ref('Node'), schemas });
    expect(Object.keys(controlsIn(html)).length).toBeLessThan(210);
    await save(site, html, { below: '[{"name":"b"}]', '_vg-others': '{"m249":"z"}' });
    expect(sent()).toEqual({ below: [{ name: 'b' }], m249: 'z' });
  });

  it.each([
    ['a list of texts', listOf(TEXT), { 'items[]': ['a', 'b'] }, ['a', 'b']],
    ['a list of objects', listOf(STEP), { 'items[0][text]': 'a' }, [{ text: 'a' }]],
    ['a number', INTEGER, { body: '7' }, 7],
    ['anything', {}, { body: '[null]' }, [null]],
    ['one of two objects', PETS.schema.properties.pet, { lives: '9' }, { kind: 'cat', lives: 9 }],
  ])('make a body that is %s', async (_what, schema, changes, expected) => {
    const { site, html, sent } = await startWrite({ schema, schemas: PETS.schemas });
    await save(site, html, changes);
    expect(sent()).toEqual(expected);
  });
});

describe('the request', () => {
  it('has the query parameters in its query, whatever the body calls its members', async () => {
    const parameters = [
      { name: 'name', in: 'query', schema: TEXT },
      { name: 'ids', in: 'query', explode: false, schema: listOf(INTEGER) },
      { name: 'dry', in: 'query', schema: { type: 'boolean', default: false } },
      { name: 'X-Tenant', in: 'header', required: true, schema: TEXT },
    ];
    const { site, html, sent, writes } = await startWrite({ schema: object({ name: TEXT }), parameters });
    await save(site, html, { name: 'body', '_vg-in-query[name]': 'a&b', '_vg-in-query[ids][]': ['1', '2'] });
    expect(writes()[0].url).toBe('/things?name=a%26b&ids=1%2C2');
    expect(sent()).toEqual({ name: 'body' });
  });

  it('is URL-encoded where the API takes no JSON', async () => {
    const schema = object({ a: TEXT, b: TEXT, tags: listOf(TEXT), owner: CONTACT });
    const { site, html, writes } = await startWrite({ schema, types: ['application/x-www-form-urlencoded'] });
    await save(site, html, { a: '1', 'tags[]': ['x', 'y'], 'owner[name]': 'Ada' });
    expect(decodeURIComponent(writes()[0].body)).toBe('a=1&tags=x&tags=y&owner[name]=Ada');
  });

  it.each([100, 200_000])('has files of %i bytes after its fields', async (size) => {
    const schema = object({ files: listOf(FILE), title: TEXT, owner: CONTACT, unused: TEXT }, ['files']);
    const { site, html, writes } = await startWrite(
      { schema, types: ['multipart/form-data'] },
      { limits: { formBytes: 50_000 } },
    );
    const inputs = elements(html, 'input').filter(({ type }) => type !== 'hidden');
    expect(inputs.at(-1)).toMatchObject({ type: 'file', multiple: '' });
    const content = 'x'.repeat(size);
    await upload(site, html, { title: 'T', 'owner[name]': 'Ada' }, [
      [inputs.at(-1).name, 'a.txt', content],
      [inputs.at(-1).name, 'b.txt', 'b'],
    ]);
    expect(await multipartFields(writes()[0])).toEqual([
      ['title', 'T'],
      ['owner', '{"name":"Ada"}'],
      ['files', ['a.txt', content]],
      ['files', ['b.txt', 'b']],
    ]);
  });

  it('is a file alone, under its own type', async () => {
    const { site, html, writes } = await startWrite({ schema: FILE, types: ['image/*'] });
    await upload(site, html, {}, [[controlsIn(html).File.name, 'a.png', 'PNG\r\n', 'image/png']]);
    expect([writes()[0].headers['content-type'], writes()[0].body.toString()]).toEqual([
      'image/png',
      'PNG\r\n',
    ]);
  });

  it('has a file within JSON as Base64', async () => {
    const { site, html, sent } = await startWrite({ schema: object({ data: { ...TEXT, format: 'byte' } }) });
    await upload(site, html, {}, [[controlsIn(html).Data.name, 'a.txt', 'hello']]);
    expect(sent()).toEqual({ data: 'aGVsbG8=' });
  });

  it('never has a `_method` that only the plan names', async () => {
    const { site, html, writes } = await startWrite({
      schema: object({ a: TEXT }),
      types: ['application/x-www-form-urlencoded'],
    });
    const { action, fields } = fieldsWith(html, { a: 'DELETE' });
    await site.post(
      action,
      fields.map(([name, text]) => [name, text.replace('"key":"a"', '"key":"_method"')]),
    );
    expect(writes()[0].body.toString()).toBe('');
  });

  it.each([
    ['_vg-plan', '{'],
    ['_vg-version', 'a\nb'],
  ])('is not made with a malformed %s', async (...field) => {
    const { site, html, writes } = await startWrite({ schema: object({ a: TEXT }) });
    const { action, fields } = fieldsWith(html);
    expect((await site.post(action, [...fields, field])).status).toBe(400);
    expect(writes()).toEqual([]);
  });
});

describe('a refused form', () => {
  it('has each message at its field, and all that was typed but the password', async () => {
    const schema = object({
      title: TEXT,
      password: TEXT,
      owner: CONTACT,
      steps: listOf(STEP),
      tags: listOf(TEXT),
      note: TEXT,
    });
    const { site, html, state, sent } = await startWrite({
      schema,
      parameters: [{ name: 'q', in: 'query', schema: TEXT }],
    });
    const page = await redraw(site, await redraw(site, html, 'Add: Steps'), 'Add another: Steps');
    state.answer = refusal(
      [['body', 'title'], 'too short'],
      [['query', 'q'], 'unknown'],
      [['body', 'owner', '__root__'], 'not a member'],
      [['body', 'steps', 0, 'text'], 'rude'],
      [['body', 'tags', 0], 'taken'],
      [['body', '__root__'], 'all wrong'],
    );
    const typed = {
      title: 'T',
      password: 'hunter2',
      'owner[name]': 'Ada',
      'steps[1][text]': 'Go',
      'tags[]': 'a',
    };
    const { status, text } = await save(site, page, typed);
    const { Title, Q, Text, Tags } = controlsIn(text);
    expect(status).toBe(422);
    expect([Title, Q, Text, Tags, elements(text, 'fieldset')[0]].map((each) => noteOf(text, each))).toEqual([
      'too short',
      'unknown',
      'rude',
      'Tags 1: taken',
      'not a member',
    ]);
    expect(Text.value).toBe('Go');
    expect(texts(text, 'li')).toContain('all wrong');
    expect(text).not.toContain('hunter2');
    await save(site, text);
    expect(sent()).toEqual({ title: 'T', owner: { name: 'Ada' }, steps: [{ text: 'Go' }], tags: ['a'] });
  });

  it("reads Django REST framework's nested messages", async () => {
    const { site, html, state } = await startWrite({
      schema: object({ owner: CONTACT, steps: listOf(STEP) }, ['steps']),
    });
    state.answer = json(
      { owner: { email: ['Bad.'] }, steps: [{}, { text: ['Long.'] }], non_field_errors: ['No.'] },
      {},
      400,
    );
    const page = await redraw(site, html, 'Add another: Steps');
    const { text } = await save(site, page, { 'steps[0][text]': 'a', 'steps[1][text]': 'b' });
    const wrong = elements(text, 'input').filter((each) => each['aria-invalid']);
    expect(wrong.map((each) => [each.name, noteOf(text, each)])).toEqual([
      ['owner[email]', 'Bad.'],
      ['steps[1][text]', 'Long.'],
    ]);
    expect(text).toContain('No.');
  });

  it("sees through the names of variants in pydantic's paths", async () => {
    const { site, html, state } = await startWrite(PETS);
    state.answer = refusal(
      [['body', 'pet', 'Cat', 'lives'], 'too many'],
      [['body', 'pet', 'Dog', 'barks'], 'missing'],
    );
    const { text } = await save(site, html, { 'pet[lives]': '10' });
    expect(noteOf(text, controlsIn(text).Lives)).toBe('too many');
    expect(text).not.toContain('missing');
  });

  it('keeps JSON that cannot be read from the API', async () => {
    const { site, html, writes } = await startWrite({ schema: object({ extra: { type: 'object' } }) });
    const { status, text } = await save(site, html, { extra: '{oops' });
    const { Extra } = controlsIn(text);
    expect([status, Extra.text, noteOf(text, Extra), writes()]).toEqual([
      400,
      '{oops',
      'This must be JSON.',
      [],
    ]);
  });
});

describe('a filter', () => {
  const query = [
    { name: 'done', in: 'query', schema: { type: 'boolean', default: false } },
    { name: 'status', in: 'query', schema: { enum: ['in_progress', 'done'] } },
    { name: 'tag', in: 'query', schema: listOf(TEXT) },
    { name: 'ids', in: 'query', style: 'pipeDelimited', explode: false, schema: listOf(INTEGER) },
    { name: 'made[after]', in: 'query', schema: { ...TEXT, format: 'date' } },
    { name: 'width', in: 'query', style: 'deepObject', schema: object({ min: INTEGER, max: INTEGER }) },
  ];
  const apply = async (site, html, changes) => {
    const { action, fields } = fieldsWith(html.replace('method="get"', 'method="post"'), changes);
    return decodeURIComponent((await site.get(`${action}?${new URLSearchParams(fields)}`)).headers.location);
  };

  it('sends only what is filled in, as the API writes it', async () => {
    const { site } = await startWrite({ method: 'PUT', query });
    const { text } = await site.get('/things');
    expect(await apply(site, text)).toBe('/things');
    const changes = {
      done: 'false',
      'tag[]': ['a', 'b'],
      'ids[]': ['1', '2'],
      'made%5Bafter%5D': '2026-01-02',
      'width%5Bmin%5D': '3',
    };
    const url = await apply(site, text, changes);
    expect(url.split(/[?&]/).sort()).toEqual([
      '/things',
      'done=false',
      'ids=1|2',
      'made[after]=2026-01-02',
      'tag=a',
      'tag=b',
      'width[min]=3',
    ]);
    const again = await apply(site, (await site.get(encodeURI(url))).text);
    expect(again.split(/[?&]/).sort()).toEqual(url.split(/[?&]/).sort());
  });

  it('shows what is in force, and leads to the list without it', async () => {
    const { site } = await startWrite({ method: 'PUT', query });
    const { text } = await site.get('/things?status=in_progress&done=true&tag=a&tag=b');
    const badges = elements(text, 'span').filter((each) => each.class === 'vg-badge');
    expect(badges.map((each) => each.text)).toEqual(['Done: Yes', 'Status: In progress', 'Tag: a, b']);
    expect(texts(text, 'button')).toContain('Apply');
    expect(elements(text, 'a').find((each) => each.text === 'Reset').href).toBe('/things');
  });
});
