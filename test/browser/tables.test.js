import { expect, it } from 'vitest';
import { axeViolations, useBrowser } from '../support/browser.js';
import { startMounted } from '../support/generated.js';
import { describeWith } from '../support/needs.js';
import { customers, issues, pods } from '../support/wide-replies.js';

describeWith('chromium', 'the table of a wide reply', () => {
  const open = useBrowser();
  const start = async () => {
    const { api, site } = await startMounted({ '/v1/customers': customers(), '/v1/pods': pods() });
    api.routes['/v1/issues'] = issues(`${api.url}/v1`, 8);
    return `${site.url}/app`;
  };
  const overflow = (page) =>
    page
      .locator('html, .vg-table')
      .evaluateAll((all) => all.map((each) => each.scrollWidth - each.clientWidth));

  it.each([
    [1280, 'light'],
    [375, 'dark'],
  ])('fits %i px and passes axe in %s', async (width, colorScheme) => {
    const app = await start();
    for (const list of ['issues', 'customers', 'pods']) {
      const page = await open(`${app}/${list}`, { viewport: { width, height: 800 }, colorScheme });
      if (list !== 'issues') await page.locator('summary').first().click();
      expect([list, await overflow(page)]).toEqual([list, [0, 0]]);
      expect(await axeViolations(page)).toEqual([]);
    }
  });

  const openRows = async (rows, width) => {
    const { site } = await startMounted({ '/v1/rows': rows });
    return open(`${site.url}/app/rows`, { viewport: { width, height: 800 } });
  };

  it("has only the row's own link in bold, and its values in line on a phone", async () => {
    const product = { url: '/v1/products/1', name: 'Fern' };
    const row = { url: '/v1/rows/1', product, body: 'Good', created: '2026-12-24T23:39:00+01:00' };
    const page = await openRows([row], 375);
    const weights = await page
      .locator('td a')
      .evaluateAll((all) => all.map((each) => [each.text, getComputedStyle(each).fontWeight]));
    expect(Object.fromEntries(weights)).toEqual({ Good: '600', Fern: '400' });
    expect((await page.locator('time').boundingBox()).x).toBe((await page.getByText('Fern').boundingBox()).x);
  });

  it('spreads short columns over its width beside a fold', async () => {
    const page = await openRows([{ id: 1, title: 'A', size: { a: 1, b: 2, c: 3 } }], 1280);
    const [last, fold] = await Promise.all([-2, -1].map((at) => page.locator('th').nth(at).boundingBox()));
    expect(fold.x).toBeCloseTo(last.x + last.width, 0);
    expect(fold.width).toBeLessThan(150);
  });

  it('unfolds a row across the table without JavaScript', async () => {
    const viewport = { width: 1280, height: 800 };
    const page = await open(`${await start()}/customers`, { viewport, javaScriptEnabled: false });
    const row = page.locator('tbody tr').first();
    expect(await row.getByText('1 Mill Lane').isVisible()).toBe(false);
    await row.getByText('More').click();
    const { width } = await row.locator('details > dl').boundingBox();
    expect(width).toBe((await row.boundingBox()).width);
  });
});
