import { describe, expect, it } from 'vitest';
import { controlsIn, listOf, object, redraw, save, startWrite, TEXT } from '../support/described-forms.js';
import { json } from '../support/servers.js';

const PASSWORD = { ...TEXT, format: 'password' };
const REFUSAL = json({ title: 'No' }, {}, 422);

describe('a password that was typed', () => {
  it.each([
    ['JSON', { type: 'object', additionalProperties: TEXT }],
    ['a text of the same name', object({ key: TEXT, hint: TEXT })],
  ])('is not shown in a variant that has %s', async (_what, other) => {
    const schema = object({ auth: { oneOf: [object({ user: TEXT, key: PASSWORD }), other] } }, ['auth']);
    const { site, html } = await startWrite({ schema });
    const typed = { 'auth[user]': 'ada', 'auth[key]': 'hunter2', 'auth[_vg-variant]': '1' };
    expect(await redraw(site, html, 'Update choices', typed)).not.toContain('hunter2');
  });

  it('keeps its row when the form is refused', async () => {
    const { site, html, state } = await startWrite({
      schema: object({ logins: listOf(object({ key: PASSWORD })) }, ['logins']),
    });
    state.answer = REFUSAL;
    const { text } = await save(site, html, { 'logins[0][key]': 'hunter2' });
    expect([text.includes('hunter2'), controlsIn(text).Key.type]).toEqual([false, 'password']);
  });

  it('is not in the plain form, nor sent twice from it, where the API takes it in the query', async () => {
    const parameters = [
      { name: 'password', in: 'query', schema: TEXT },
      { name: 'user', in: 'query', schema: TEXT },
    ];
    const { api, site, html, state, writes } = await startWrite({
      schema: object({ a: TEXT }),
      parameters,
    });
    state.answer = REFUSAL;
    api.routes['GET /things'] = json({}, {}, 500);
    const { text } = await save(site, html, { password: 'hunter2', user: 'ada' });
    expect(text + JSON.stringify(site.logs)).not.toContain('hunter2');
    await save(site, text, { password: 'other' });
    expect(writes()[1].url).toBe('/things?password=other&user=ada');
  });
});

describe('a secret that the API gives', () => {
  const SECRET = { ...TEXT, writeOnly: true };
  const nested = { oneOf: [{ oneOf: [object({ key: SECRET }), object({ a: TEXT })] }, object({ b: TEXT })] };

  it.each([
    ['in a list', listOf(PASSWORD), ['sesame']],
    ['in a list of texts', listOf(SECRET), ['sesame']],
    ['in a map of lists', { type: 'object', additionalProperties: listOf(SECRET) }, { a: ['sesame'] }],
    ['as one of its alternatives', { anyOf: [PASSWORD, { type: 'integer' }] }, 'sesame'],
    ['within alternatives', { type: 'object', additionalProperties: nested }, { a: { key: 'sesame' } }],
    [
      'in a list that is an alternative',
      { type: 'object', additionalProperties: { oneOf: [TEXT, listOf(object({ key: SECRET }))] } },
      { a: [{ key: 'sesame' }] },
    ],
  ])('is in no form %s', async (_where, member, value) => {
    const schema = object({ title: TEXT, member });
    const { html } = await startWrite({ method: 'PUT', schema, current: { title: 'T', member: value } });
    expect(/<form.*<\/form>/s.exec(html)[0]).not.toContain('sesame');
  });
});
