import { describe, expect, it } from 'vitest';
import { elements, startMounted } from '../../support/generated.js';
import { json } from '../../support/servers.js';

const FORM = `<h1>Mine</h1><form method=post action=save><input type=hidden name=_encoding value=json>
  <input name=title><input name="price:number"></form>`;
const TYPED = { _encoding: 'json', title: 'Blue vase', 'price:number': '12,5' };
const start = () =>
  startMounted(
    { '/v1/page': json({}, { 'view-template': 'local:form' }), '/v1/save': {} },
    { files: { 'templates/form.njk': FORM } },
  );

describe('a form with a value that is not of its type', () => {
  it.each([
    ['in its page', (site) => ({ referer: `${site.url}/app/page` }), '<h1>Mine'],
    ['alone for htmx', (site) => ({ referer: `${site.url}/app/page`, 'hx-request': 'true' }), /^<form/],
    ['made anew when its page is unknown', () => ({}), '<h1>Error 400'],
  ])('comes back %s, and the API is not asked', async (_how, headersFor, sign) => {
    const { api, site } = await start();
    const { status, text } = await site.post('/app/save', TYPED, headersFor(site));
    const values = Object.fromEntries(elements(text, 'input').map(({ name, value }) => [name, value]));
    expect([status, values, api.to('/v1/save')]).toEqual([400, expect.objectContaining(TYPED), []]);
    expect(text).toMatch(sign);
    expect(text).toMatch(/price: This must be a number/i);
  });

  it('is a problem in JSON for a client that wants no page', async () => {
    const { site } = await start();
    const { status, text } = await site.post('/app/save', TYPED, { accept: 'application/json' });
    expect([status, JSON.parse(text).detail]).toEqual([400, 'price: This must be a number, such as 1234.5.']);
  });
});
