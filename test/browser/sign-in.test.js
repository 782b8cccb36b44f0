import { expect, it } from 'vitest';
import { startDemoApis } from '../../src/demo/demo.js';
import { axeViolations, htmxIdle, useBrowser } from '../support/browser.js';
import { MODES } from '../support/modes.js';
import { describeWith } from '../support/needs.js';
import { startOidcSite } from '../support/provider.js';
import { closeAfterTest, startViewgate } from '../support/servers.js';
import { startSignedSite, tokenApi } from '../support/sign-in.js';

const click = (page, name) => page.getByRole('button', { name, exact: true }).click();
const sees = (page, text) => page.getByText(text).first().waitFor();

async function signIn(page, password = 'right', button = 'Go') {
  await page.getByLabel('Name').fill('ada');
  await page.getByLabel('Password').fill(password);
  await click(page, button);
}

describeWith('chromium', 'signing in, in a browser', () => {
  const open = useBrowser();

  it.each(MODES)(
    'keeps 8 kB tokens, and what was typed when one expires, $mode',
    async ({ browser, config }) => {
      const note =
        '<h1>Note</h1><form method="post" action="/note" hx-post="/note" hx-swap="outerHTML"><textarea name="text" aria-label="Text"></textarea><button>Save</button></form>';
      const { site, api, issuer } = await startSignedSite({
        refreshes: true,
        issuer: tokenApi({ tokenLength: 8192 }),
        security: config.security,
        templates: { note },
        htmx: config.templates?.htmx,
      });
      const page = await open(`${site.url}/note`, browser);
      await signIn(page);
      await page.getByLabel('Text').fill('Half an hour of work');
      await htmxIdle(page);
      issuer.tokens.clear();
      await click(page, 'Save');
      await sees(page, 'Please send it again');
      await htmxIdle(page);
      await click(page, 'Save');
      await sees(page, 'Page of ada');
      expect(api.to('/notes').map(({ body }) => JSON.parse(body).text)).toEqual([
        'Half an hour of work',
        'Half an hour of work',
      ]);
      await click(page, 'Sign out');
      await sees(page, 'Hello guest');
      expect(await page.context().cookies()).toEqual([]);
    },
  );

  it('goes to a provider on another site and back, from a fragment, and signs out there too', async () => {
    const home =
      '<h1>Hello {{ $user.name or "guest" }}</h1><button hx-get="/me" hx-target="#mine">Mine</button><div id="mine"></div>';
    const { site } = await startOidcSite({ templates: { home }, host: 'localhost' });
    const page = await open(`${site.url.replace('127.0.0.1', 'localhost')}/?from=here`);
    await htmxIdle(page);
    await click(page, 'Mine');
    await click(page, 'Cancel');
    await sees(page, 'was cancelled');
    expect(await axeViolations(page)).toEqual([]);
    await page.getByRole('link', { name: 'Try again' }).click();
    await page.getByLabel('Name').fill('ada');
    await click(page, 'Allow');
    await sees(page, 'Hello ada of UserInfo');
    expect([
      new URL(page.url()).search,
      await page.evaluate(() => document.cookie),
      await axeViolations(page),
    ]).toEqual(['?from=here', '', []]);
    await click(page, 'Sign out');
    await click(page, 'Yes');
    await sees(page, 'Hello guest');
    await page.getByRole('link', { name: 'Sign in' }).click();
    await sees(page, 'Allow');
  });

  it("works in the demo's garden", async () => {
    const demo = await startDemoApis({});
    closeAfterTest(() => demo.close());
    const page = await open(`${(await startViewgate(demo.config)).url}/garden`);
    await signIn(page, 'moss', 'Sign in');
    await sees(page, 'do not match');
    expect(await axeViolations(page)).toEqual([]);
    await signIn(page, 'fern', 'Sign in');
    await page.getByLabel('A new note').fill('Water the palm');
    await click(page, 'Add');
    await page.getByRole('listitem').getByText('Water the palm').waitFor();
    expect(await axeViolations(page)).toEqual([]);
  });
});
