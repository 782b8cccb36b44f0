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
