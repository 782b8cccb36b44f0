import { describe, expect, it } from 'vitest';
import { fieldsWith, object, startWrite, TEXT } from '../support/described-forms.js';
import { json } from '../support/servers.js';

const variable = (name) => ({ name, in: 'path', required: true, schema: TEXT });
const put = {
  parameters: [variable('id'), variable('user-name')],
  requestBody: { content: { 'application/json': { schema: object({ role: TEXT }) } } },
  responses: { 204: { description: 'Done' } },
};
const start = () => startWrite({ method: 'GET', paths: { '/things/{id}/members/{user-name}': { put } } });

describe('a form that asks for a part of its address', () => {
  it('is sent on to that address, with the value inside its segment', async () => {
    const { site, html, state, writes } = await start();
    const { action, fields } = fieldsWith(html, { 'user-name': 'a/b?c', role: 'owner' });
    const { status, headers } = await site.post(action, fields);
    expect([status, headers.location, writes()]).toEqual([307, '/things/1/members/a%2Fb%3Fc', []]);
    state.answer = json({ detail: [{ loc: ['path', 'user-name'], msg: 'Unknown' }] }, {}, 422);
    const { text } = await site.post(headers.location, fields);
    expect(writes().map(({ method, url, body }) => [method, url, body.toString()])).toEqual([
      ['PUT', headers.location, '{"role":"owner"}'],
    ]);
    expect(text).toMatch(/aria-invalid="true"[^>]*value="a\/b\?c"/);
  });

  it.each(['..', ''])('is not sent with "%s" for it', async (name) => {
    const { site, html, writes } = await start();
    const { action, fields } = fieldsWith(html, { 'user-name': name });
    expect([(await site.post(action, fields)).status, writes()]).toEqual([400, []]);
  });
});
