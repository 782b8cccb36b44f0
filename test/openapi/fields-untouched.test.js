import { describe, expect, it } from 'vitest';
import {
  controlsIn,
  listOf,
  object,
  redraw,
  save,
  startWrite,
  TEXT,
  upload,
} from '../support/described-forms.js';
import { elements, multipartFields } from '../support/generated.js';
import { json, reply } from '../support/servers.js';

const BOX = { type: 'boolean' };
const FILE = { ...TEXT, format: 'binary' };

describe('an edit leaves alone', () => {
  it.each(['PUT', 'PATCH'])('a required member that it cannot see, with %s', async (method) => {
    const members = { admin: BOX, roles: listOf(TEXT), plan: { ...TEXT, default: 'free' } };
    const unseen = Object.entries(members).map(([key, each]) => [key, { ...each, writeOnly: true }]);
    const schema = object({ title: TEXT, ...Object.fromEntries(unseen) }, Object.keys(members));
    const { site, html, sent } = await startWrite({ method, schema, current: { title: 'T' } });
    await save(site, html, { title: 'New' });
    expect(sent()).toEqual({ title: 'New' });
    await save(site, html, { title: 'New', admin: 'false', plan: 'free' });
    expect(sent()).toEqual({ title: 'New', admin: false, plan: 'free' });
  });

  it('an unticked box beside a text that was emptied', async () => {
    const mail = object({ footer: TEXT, send: { ...BOX, default: true } });
    const held = { footer: 'Bye', send: false };
    const schema = object({ mail, lists: listOf(mail) });
    const { site, html, sent } = await startWrite({
      method: 'PUT',
      schema,
      current: { mail: held, lists: [held] },
    });
    await save(site, html, { 'mail[footer]': '', 'lists[0][footer]': '' });
    expect(sent()).toEqual({ mail: { footer: '', send: false }, lists: [{ footer: '', send: false }] });
  });

  it('a tag that no variant has, until another is chosen', async () => {
    const tagged = (tag) => object({ kind: { enum: [tag] }, holder: TEXT }, ['kind']);
    const schema = object({ pay: { oneOf: [tagged('card'), tagged('bank')] } });
    const current = { pay: { kind: 'cash', holder: 'Ada' } };
    const { site, html, sent } = await startWrite({ method: 'PUT', schema, current });
    await save(site, html);
    expect(sent()).toEqual(current);
    await save(site, (await save(site, html, { 'pay[_vg-variant]': '1' })).text);
    expect(sent()).toEqual({ pay: { kind: 'bank', holder: 'Ada' } });
  });

  it('a member that only looks like a password', async () => {
    const schema = object({ title: TEXT, wifi: object({ name: TEXT, password: TEXT }) });
    const current = { title: 'T', wifi: { name: 'Home', password: 'open' } };
    const { site, html, sent } = await startWrite({ method: 'PUT', schema, current });
    await save(site, html, { 'wifi[name]': '' });
    expect(sent()).toEqual({ title: 'T', wifi: { name: '', password: 'open' } });
  });
});

it('takes the members of the variant that was left out of a merge patch', async () => {
  const [card, bank] = [object({ holder: TEXT, number: TEXT }), object({ holder: TEXT, iban: TEXT })];
  const { site, html, sent } = await startWrite({
    method: 'PATCH',
    schema: object({ pay: { oneOf: [card, bank] } }),
    types: ['application/merge-patch+json'],
    current: { pay: { holder: 'Ada', iban: 'X1' } },
  });
  await save(site, await redraw(site, html, 'Update choices', { 'pay[_vg-variant]': '0' }), {
    'pay[number]': '4',
  });
  expect(sent()).toEqual({ pay: { holder: 'Ada', number: '4', iban: null } });
});

describe('an upload above limits.formBytes', () => {
  const LIMITS = { limits: { formBytes: 20_000 } };
  const large = 'x'.repeat(200_000);
  const schema = object({ cover: FILE, pages: listOf(FILE), title: TEXT });
  const start = () => startWrite({ schema, types: ['multipart/form-data'] }, LIMITS);

  it('has no field after its first file', async () => {
    const inputs = elements((await start()).html, 'input');
    expect(inputs.slice(-2).map(({ type }) => type)).toEqual(['file', 'file']);
  });

  // Django under WSGI takes a body without a length for empty, and a PATCH then succeeds with nothing saved.
  it('is sent with its length', async () => {
    const { site, html, writes } = await startWrite(
      { schema: object({ thumb: FILE, cover: FILE, title: TEXT }), types: ['multipart/form-data'] },
      LIMITS,
    );
    const { Thumb, Cover } = controlsIn(html);
    await upload(site, html, { title: 'T' }, [
      [Thumb.name, 't.txt', 'small'],
      [Cover.name, 'a.txt', large],
    ]);
    const [write] = writes();
    expect(write.headers['content-length']).toBe(String(write.body.length));
    expect(await multipartFields(write)).toEqual([
      ['title', 'T'],
      ['thumb', ['t.txt', 'small']],
      ['cover', ['a.txt', large]],
    ]);
  });

  it('may have other files after it', async () => {
    const { site, html, writes } = await start();
    const { Cover, Pages } = controlsIn(html);
    await upload(site, html, {}, [
      [Cover.name, 'a.txt', large],
      [Pages.name, 'p.txt', 'page'],
    ]);
    expect((await multipartFields(writes()[0])).map(([name]) => name)).toEqual(['cover', 'pages']);
  });

  it('is sent with its length where the file is the body', async () => {
    const { site, html, writes } = await startWrite({ schema: FILE, types: ['image/png'] }, LIMITS);
    await upload(site, html, {}, [[controlsIn(html).File.name, 'a.png', large]]);
    expect([writes()[0].headers['content-length'], String(writes()[0].body)]).toEqual(['200000', large]);
  });
});

describe('rows', () => {
  const schema = object({ steps: listOf(object({ what: TEXT, checks: listOf(object({ by: TEXT })) })) });
  const stepsOf = (...words) => ({ steps: words.map((what) => ({ what })) });

  it.each([
    ["keep someone else's other rows", ['one', 'theirs', 'three'], ['mine', 'theirs', 'three']],
    ['stay as typed if theirs have moved', ['two', 'one'], ['mine', 'two']],
  ])('after a conflict %s', async (_what, theirs, expected) => {
    const current = stepsOf('one', 'two');
    const { site, html, state, sent } = await startWrite({ method: 'PUT', schema, current, etag: '"1"' });
    Object.assign(state, { etag: '"2"', current: stepsOf(...theirs), answer: reply('', {}, 412) });
    await save(site, (await save(site, html, { 'steps[0][what]': 'mine' })).text);
    expect(sent()).toEqual(stepsOf(...expected));
  });

  it('have their messages though an emptied one before them was not sent', async () => {
    const { site, html, state } = await startWrite({
      method: 'PUT',
      schema: object({ steps: listOf(object({ what: TEXT }, [], { nullable: true })) }),
      current: stepsOf('one', 'two'),
    });
    state.answer = json({ detail: [{ loc: ['body', 'steps', 0, 'what'], msg: 'Vague' }] }, {}, 422);
    const { text } = await save(site, html, { 'steps[0][what]': '' });
    expect(elements(text, 'input').find((each) => each['aria-invalid']).value).toBe('two');
  });

  it('can be added within a row that is untouched', async () => {
    const { site, html, sent } = await startWrite({ method: 'PATCH', schema, current: stepsOf('one') });
    await save(site, await redraw(site, html, 'Add: Checks'), { 'steps[0][checks][0][by]': 'Ada' });
    expect(sent()).toEqual({ steps: [{ what: 'one', checks: [{ by: 'Ada' }] }] });
  });
});
