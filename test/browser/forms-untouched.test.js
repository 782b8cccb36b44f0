import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { axeViolations, useBrowser } from '../support/browser.js';
import { anyEdit, expectGiven, serveEdit } from '../support/edits.js';
import { startMounted } from '../support/generated.js';
import { andSettle, MODES, openForm, press } from '../support/modes.js';
import { describeWith } from '../support/needs.js';
import { json } from '../support/servers.js';

const REFUSAL = json({ title: 'Not saved', errors: { title: ['Is taken'] } }, {}, 422);
const bodies = (api) => api.to('/v1/save').map(({ body }) => body.toString());
const invalidIn = (page) =>
  page.locator('form :invalid').evaluateAll((all) => all.map((each) => each.outerHTML));

describeWith('chromium', 'a form in a browser', () => {
  const open = useBrowser();

  it('sends back what was given, also after a refusal', { timeout: 180_000 }, async () => {
    const { api, site } = await startMounted({ '/v1/page': {} });
    const page = await open(`${site.url}/app/page`, { javaScriptEnabled: false });
    const send = async () => {
      expect(await invalidIn(page)).toEqual([]);
      await Promise.all([
        page.waitForEvent('load'),
        page.locator('form').evaluate((form) => form.requestSubmit()),
      ]);
    };
    const holds = async (edit) => {
      serveEdit(api, edit);
      await page.goto(`${site.url}/app/page`);
      await send();
      await send();
      await expectGiven(api, edit, 2);
    };
    await fc.assert(fc.asyncProperty(anyEdit(13), holds), { seed: 13, numRuns: 25, endOnFailure: true });
  });

  it('enforces a pattern that only a plain regular expression allows', async () => {
    const properties = [{ name: 'code', regex: '[\\w-.]+' }];
    const _templates = { default: { method: 'POST', target: '/v1/save', properties } };
    const { api, site } = await startMounted({ '/v1/page': { _templates }, '/v1/save': { ok: 1 } });
    const page = await open(`${site.url}/app/page`);
    const form = await openForm(page, 'Create');
    await form.getByLabel('Code').fill('a b!');
    expect(await invalidIn(page)).toHaveLength(1);
    await form.getByLabel('Code').fill('a-b.c');
    await press(page, form, 'Create');
    expect(bodies(api)).toEqual(['{"code":"a-b.c"}']);
  });

  describe.each(MODES)('$mode', ({ browser, config }) => {
    it('keeps what is untouched while it is drawn again, and sends what is changed', async () => {
      const item = { rating: null, gift: null, at: '2024-01-02T03:04:00.000Z', note: 'a\r\nb', tags: ['a'] };
      const properties = [
        { name: 'rating', type: 'range' },
        { name: 'gift', type: 'checkbox' },
        { name: 'at', type: 'date' },
        { name: 'note' },
        { name: 'tags', multiple: true },
        { name: 'absent' },
      ];
      const _templates = { default: { method: 'PUT', target: '/v1/save', properties } };
      const { api, site } = await startMounted(
        { '/v1/page': { ...item, _templates }, '/v1/save': REFUSAL },
        config,
      );
      const page = await open(`${site.url}/app/page`, browser);
      const form = await openForm(page, 'Save');
      await press(page, form, 'Add another');
      await press(page, form, 'Save');
      await form.getByLabel('Rating').fill('50');
      await form.getByLabel('Gift').check();
      await form.getByLabel('Tags 2').fill('b');
      await press(page, form, 'Save');
      expect(bodies(api).map(JSON.parse)).toEqual([
        item,
        { ...item, rating: 50, gift: true, tags: ['a', 'b'] },
      ]);
    });
  });

  it('sends the field that a script added once, whether or not it adds it again', async () => {
    const files = {
      'templates/form.njk': `<h1>Outing</h1><form method=post action=save><input type=hidden name=_encoding value=json>
        <label>Title <input name=title></label><button>Send</button></form>`,
    };
    const routes = { '/v1/page': json({}, { 'view-template': 'local:form' }), '/v1/save': REFUSAL };
    const { api, site } = await startMounted(routes, { files });
    const page = await open(`${site.url}/app/page`);
    const add = (value) =>
      page.locator('form').evaluate((form, place) => {
        form.append(
          Object.assign(document.createElement('input'), { type: 'hidden', name: 'place', value: place }),
        );
      }, value);
    await page.getByLabel('Title').fill('Picnic');
    for (const place of ['north-gate', undefined, 'pier']) {
      if (place) await add(place);
      await andSettle(page, () => page.getByRole('button').click());
    }
    expect(bodies(api).map(JSON.parse)).toEqual(
      ['north-gate', 'north-gate', 'pier'].map((place) => ({ title: 'Picnic', place })),
    );
    expect(await axeViolations(page)).toEqual([]);
  });
});
