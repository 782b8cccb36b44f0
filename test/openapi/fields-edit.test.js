import { describe, expect, it } from 'vitest';
import { actionFor } from '../../src/openapi/fields/fields.js';
import {
  controlsIn,
  listOf,
  object,
  redraw,
  save,
  startWrite,
  TEXT,
  upload,
  withDigits,
} from '../support/described-forms.js';
import { formIn } from '../support/forms.js';
import { multipartFields, texts } from '../support/generated.js';
import { json, reply } from '../support/servers.js';

const NUMBER = { type: 'number' };
const AT = { ...TEXT, format: 'date-time' };
const CONTACT = object({ name: TEXT, phone: TEXT }, ['name']);
const SCHEMA = object({
  title: TEXT,
  notes: { ...TEXT, nullable: true },
  cost: NUMBER,
  at: AT,
  owner: CONTACT,
  steps: listOf(object({ text: TEXT, at: AT })),
  tags: listOf(TEXT),
});
const CURRENT = {
  title: 'Paint',
  notes: 'a\r\nb',
  cost: '#10.50#',
  at: '2026-01-05T08:15:30.123456+02:00',
  owner: { name: 'Ada', phone: null, badge: 7 },
  steps: [
    { text: 'one', at: null, key: 1 },
    { text: 'two', at: '2026-01-05T08:15:30.000001', key: 2 },
  ],
  tags: ['a'],
};
const edit = (method, more) => startWrite({ method, schema: SCHEMA, current: CURRENT, ...more });

describe('an edit', () => {
  it('sends every writable value back exactly with PUT', async () => {
    const { site, html, writes } = await edit('PUT');
    await save(site, html);
    expect(writes()[0].body.toString()).toBe(withDigits(CURRENT));
  });

  it.each([
    [{}, {}],
    [{ title: 'New' }, { title: 'New' }],
    [
      { title: '', notes: '', cost: '', at: '', 'tags[]': '' },
      { title: '', notes: null, cost: null, at: null, tags: [] },
    ],
    [{ at: '2026-02-01T10:00' }, { at: '2026-02-01T10:00:00+02:00' }],
    [{ 'owner[name]': 'Bo' }, { owner: { name: 'Bo', phone: null, badge: 7 } }],
    [{ 'owner[name]': '' }, { owner: null }],
    [
      { 'steps[1][at]': '2026-02-01T10:00:05' },
      { steps: [CURRENT.steps[0], { text: 'two', at: '2026-02-01T10:00:05', key: 2 }] },
    ],
  ])('sends only the change %j with PATCH', async (changes, expected) => {
    const { site, html, sent } = await edit('PATCH');
    await save(site, html, changes);
    expect(sent()).toEqual(expected);
  });

  it('leaves out of a PUT what was cleared and cannot be null', async () => {
    const { site, html, sent } = await edit('PUT');
    await save(site, html, { cost: '', 'owner[name]': '' });
    expect(Object.keys(sent())).toEqual(['title', 'notes', 'at', 'steps', 'tags']);
  });

  it('keeps the other rows whole when one is removed', async () => {
    const { site, html, sent } = await edit('PATCH');
    const page = await redraw(site, html, 'Remove: Steps 1');
    await save(site, page);
    expect(sent()).toEqual({ steps: [CURRENT.steps[1]] });
    await save(site, await redraw(site, page, 'Remove: Steps 1'));
    expect(sent()).toEqual({ steps: [] });
    await save(site, await redraw(site, html, 'Add another: Steps'));
    expect(sent()).toEqual({});
  });

  it('takes a key out of a map with null in a merge patch, and sends what is required', async () => {
    const schema = object({ rev: NUMBER, labels: { type: 'object' } }, ['rev']);
    const types = ['application/merge-patch+json'];
    const { site, html, sent, writes } = await edit('PATCH', {
      schema,
      types,
      current: { rev: 3, labels: { a: 1, b: 2 } },
    });
    await save(site, html, { labels: '{"a":1}' });
    expect([writes()[0].headers['content-type'], sent()]).toEqual([
      types[0],
      { rev: 3, labels: { a: 1, b: null } },
    ]);
  });

  it('begins on the variant that the value fits, and may leave it', async () => {
    const card = object({ holder: TEXT, number: TEXT }, [], { title: 'Card' });
    const bank = object({ holder: TEXT, iban: TEXT }, [], { title: 'Bank' });
    const schema = object({ pay: { oneOf: [card, bank], nullable: true } });
    const { site, html, sent } = await edit('PATCH', {
      schema,
      current: { pay: { holder: 'Ada', iban: 'X1' } },
    });
    expect(controlsIn(html)).toHaveProperty('Iban.value', 'X1');
    await save(site, await redraw(site, html, 'Update choices', { 'pay[_vg-variant]': '0' }));
    expect(sent()).toEqual({ pay: { holder: 'Ada' } });
    await save(site, await redraw(site, html, 'Update choices', { 'pay[_vg-variant]': '' }));
    expect(sent()).toEqual({ pay: null });
  });

  it('is not stopped by a required value that is empty, nor made to clear an object by its last box', async () => {
    const schema = object({ title: TEXT, flags: object({ on: { type: 'boolean' } }) }, ['title']);
    const { site, html, sent } = await edit('PUT', { schema, current: { title: '', flags: { on: true } } });
    expect(() => formIn(html)).not.toThrow();
    await save(site, html, { 'flags[on]': 'false' });
    expect(sent()).toEqual({ title: '', flags: { on: false } });
  });

  it('keeps a file that is left alone', async () => {
    const schema = object(
      { title: TEXT, due: { ...AT, nullable: true }, photo: { ...TEXT, format: 'uri' } },
      ['photo'],
    );
    const types = ['application/json', 'multipart/form-data'];
    const current = { title: 'T', due: null, photo: 'http://files.example/a.png' };
    const { site, html, sent, writes } = await edit('PUT', { schema, types, current });
    expect(controlsIn(html).Photo).not.toHaveProperty('required');
    await upload(site, html, {});
    expect(sent()).toEqual({ title: 'T', due: null });
    await upload(site, html, {}, [[controlsIn(html).Photo.name, 'b.png', 'new']]);
    expect(await multipartFields(writes()[1])).toEqual([
      ['title', 'T'],
      ['due', ''],
      ['photo', ['b.png', 'new']],
    ]);
  });

  it('works in a template that knows no groups', async () => {
    const flat =
      '{% from "./field.njk" import field, hidden %}{% macro form(it) %}<form action="{{ it.action }}" method="{{ it.method }}">{{ hidden(it.hidden) }}{% for each in it.fields %}{{ field(each, it) }}{% endfor %}</form>{% endmacro %}';
    const files = { 'templates/viewgate/form.njk': flat };
    const { site, html, sent } = await startWrite(
      { method: 'PATCH', schema: SCHEMA, current: CURRENT },
      {},
      { files },
    );
    expect(texts(html, 'label')).toEqual(expect.arrayContaining(['Owner name', 'Steps 2 text']));
    const [, remove] = /value="([^"]+)">Remove Steps 2/.exec(html);
    const { text } = await save(site, html, { '_vg-rows': remove, 'owner[phone]': '1' });
    await save(site, text);
    expect(sent()).toEqual({ owner: { ...CURRENT.owner, phone: '1' }, steps: [CURRENT.steps[0]] });
  });
});

describe('a version', () => {
  const versions = (writes) => writes().map(({ headers }) => headers['if-match']);

  it('stays the first one while the form is drawn again or refused', async () => {
    const { site, html, state, writes, sent } = await edit('PATCH', { etag: '"1"' });
    Object.assign(state, {
      etag: '"2"',
      current: { ...CURRENT, cost: 1 },
      answer: json({ title: 'No' }, {}, 422),
    });
    const { text } = await save(site, await redraw(site, html, 'Add another', { title: 'Mine' }));
    await save(site, text);
    expect([versions(writes), sent()]).toEqual([['"1"', '"1"'], { title: 'Mine' }]);
  });

  it.each([412, 409])(
    'is renewed by a %i, which keeps what was typed and shows the rest as it is now',
    async (status) => {
      const { site, html, state, writes, sent } = await edit('PUT', { etag: '"1"' });
      const current = { ...CURRENT, title: 'Theirs', cost: 3, owner: { name: 'Bo' } };
      Object.assign(state, { etag: '"2"', current, answer: reply('', {}, status) });
      const { text } = await save(site, html, { cost: '4', 'owner[phone]': '1' });
      expect(text).toContain('changed by someone else');
      await save(site, text);
      expect(versions(writes)).toEqual(['"1"', '"2"']);
      expect(sent()).toEqual({ ...current, cost: 4, owner: { name: 'Bo', phone: '1' } });
    },
  );
});

describe('what is not to be shown', () => {
  const members = (entries) => ({ type: 'object', properties: new Map(Object.entries(entries)) });
  const schema = {
    ...members({
      salary: NUMBER,
      key: { ...TEXT, isWriteOnly: true },
      boss: members({ name: TEXT }),
      extra: {},
    }),
    required: ['salary'],
  };
  const operation = { method: 'PUT', inputs: [], bodies: [{ mediaType: 'application/json', schema }] };
  const purpose = { href: '/x', hides: (keys) => keys.at(-1) === 'salary', relationOf: () => undefined };

  it('is nowhere in an edit', () => {
    const current = {
      salary: 1,
      key: 'sesame',
      boss: { name: 'Ada', salary: 2 },
      extra: [{ salary: 3, kept: 4 }],
    };
    const written = JSON.stringify(actionFor(operation, { ...purpose, current }));
    expect(written).not.toMatch(/salary|sesame/);
    expect(written).toMatch(/Ada.*kept/);
  });

  it('leaves no form for a create that requires it', () => {
    expect(actionFor(operation, purpose)).toBeUndefined();
  });
});
