import { describe, expect, it } from 'vitest';
import { axeViolations, useBrowser } from '../support/browser.js';
import { listOf, object, startWrite, TEXT, withDigits } from '../support/described-forms.js';
import { multipartFields } from '../support/generated.js';
import { andSettle, MODES, openForm, pick, press } from '../support/modes.js';
import { describeWith } from '../support/needs.js';
import { json } from '../support/servers.js';

const AT = { ...TEXT, format: 'date-time' };
const schema = object(
  {
    title: TEXT,
    at: AT,
    password: TEXT,
    owner: object({ name: TEXT }, ['name']),
    sizes: listOf({ enum: ['small', 'large'] }),
    times: listOf(AT),
    steps: listOf(object({ what: TEXT, done: { type: 'boolean' } }, ['what'])),
    pay: {
      oneOf: [
        object({ number: TEXT }, ['number'], { title: 'Card' }),
        object({ iban: TEXT }, ['iban'], { title: 'Bank' }),
      ],
    },
  },
  ['title'],
);
const current = {
  title: 'Paint',
  at: '2026-01-05T08:15:30.123456+02:00',
  sizes: ['large'],
  times: ['2026-01-05T08:15:00Z'],
  steps: [{ what: 'one' }, { what: 'two', done: true, key: 2 }],
  pay: { number: '4' },
};

describeWith('chromium', 'a form from a schema, in a browser', () => {
  const open = useBrowser();

  describe.each(MODES)('$mode', ({ browser, config }) => {
    it('changes rows and variants, and sends only that and what is required', async () => {
      const { site, path, state, writes } = await startWrite({ method: 'PATCH', schema, current }, config);
      state.answer = json({ detail: [{ loc: ['body', 'steps', 1, 'what'], msg: 'Too vague' }] }, {}, 422);
      const page = await open(site.url + path, browser);
      const form = await openForm(page, 'Edit');
      await press(page, form, 'Add another: Steps');
      await form.getByRole('group', { name: 'Steps 3' }).getByLabel('What').fill('three');
      await press(page, form, 'Remove: Steps 1');
      await pick(page, form.getByLabel('Kind'), 'Bank');
      await form.getByLabel('Iban').fill('X1');
      await press(page, form, 'Save');
      expect(await form.getByRole('group', { name: 'Steps 2' }).textContent()).toContain('Too vague');
      if (browser.javaScriptEnabled !== false) expect(await axeViolations(page)).toEqual([]);
      await andSettle(page, () => form.getByLabel('Title').press('Enter'));
      const changes = { title: 'Paint', steps: [current.steps[1], { what: 'three' }], pay: { iban: 'X1' } };
      expect(writes().map(({ body }) => JSON.parse(body))).toEqual([changes, changes]);
    });
  });

  it('sends back values that do not fit their schema, also after a refusal', async () => {
    const misfits = [
      [{ type: 'integer', minimum: 0, multipleOf: 5 }, '#9007199254740993#'],
      [{ type: 'integer', maximum: 1 }, '#1.50#'],
      [{ type: 'integer' }, 'seven'],
      [{ type: 'number', multipleOf: 0.01, minimum: 0 }, '#1e-7#'],
      [{ type: 'boolean' }, 'maybe'],
      [{ type: 'boolean' }, null],
      [{ ...TEXT, maxLength: 2, pattern: '^x$' }, ' a\tb '],
      [{ ...TEXT, format: 'email' }, ' a@bü.example'],
      [{ ...TEXT, format: 'uri' }, '/relative'],
      [{ ...TEXT, format: 'uuid' }, 7],
      [{ ...TEXT, format: 'date' }, '0000-00-00'],
      [{ ...TEXT, format: 'time' }, '24:00:00'],
      [AT, '2026-02-30T10:00:00Z'],
      [AT, 1_700_000_000],
      [{ enum: ['a'] }, { b: 1 }],
      [listOf({ enum: ['a', 'b'] }), ['b', 'a', 'b', 'c']],
      [listOf(TEXT), ['a', 'a', '', null]],
      [listOf({ type: 'integer' }), 'none'],
      [listOf(object({ a: TEXT })), [{}, null, 3, { z: [] }]],
      [object({ a: TEXT }), []],
      [object({ a: TEXT }), {}],
    ];
    const [members, held] = [0, 1].map((side) =>
      Object.fromEntries(misfits.map((pair, at) => [`m${at}`, pair[side]])),
    );
    const write = { method: 'PUT', schema: object(members, Object.keys(members)), current: held };
    const { site, path, state, writes } = await startWrite(write);
    state.answer = json({ title: 'Not now' }, {}, 422);
    const page = await open(site.url + path);
    const form = await openForm(page, 'Edit');
    await press(page, form, 'Save');
    await press(page, form, 'Save');
    expect(writes().map(({ body }) => body.toString())).toEqual([withDigits(held), withDigits(held)]);
  });

  it('uploads a file with the fields that were filled in', async () => {
    const members = object({ scan: { ...TEXT, format: 'binary' }, title: TEXT, pages: { type: 'integer' } }, [
      'scan',
    ]);
    const { site, path, writes } = await startWrite({ schema: members, types: ['multipart/form-data'] });
    const page = await open(site.url + path);
    const form = await openForm(page, 'New');
    await form
      .getByLabel('Scan')
      .setInputFiles({ name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('abc') });
    await form.getByLabel('Title').fill('T');
    await press(page, form, 'Create');
    expect(await multipartFields(writes()[0])).toEqual([
      ['title', 'T'],
      ['scan', ['a.txt', 'abc']],
    ]);
  });
});
