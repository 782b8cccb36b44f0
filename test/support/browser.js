import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { found } from './needs.js';

/**
 * One Chromium for the enclosing `describeWith('chromium', …)`. Returns `open(url, options)`, which gives a Playwright
 * page in a context of its own, closed after the test. `options` are Playwright's, such as `javaScriptEnabled`,
 * `colorScheme` and `viewport`. A script error or a Content-Security-Policy violation fails the test.
 */
export function useBrowser() {
  let browser;
  const contexts = [];
  const faults = [];
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: found.chromium });
  });
  afterEach(async () => {
    await Promise.all(contexts.splice(0).map((context) => context.close()));
    expect(faults.splice(0)).toEqual([]);
  });
  afterAll(() => browser?.close());

  return async (url, options = {}) => {
    const context = await browser.newContext({ locale: 'en-GB', ...options });
    contexts.push(context);
    context.setDefaultTimeout(15_000);
    const page = await context.newPage();
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => {
      if (/Content.Security.Policy/i.test(message.text())) faults.push(message.text());
    });
    await page.goto(url);
    return page;
  };
}

/** Resolves once htmx, where it runs, has taken charge of the page and has no request or swap under way. */
export async function htmxIdle(page) {
  await page.waitForLoadState();
  if ((await page.evaluate(() => globalThis.htmx?.version)) === undefined) return;
  await page.waitForFunction(() => {
    const isBusy = document.querySelector('.htmx-request, .htmx-swapping, .htmx-settling, .htmx-added');
    const controls = [...document.querySelectorAll('[hx-get], [hx-post], [hx-boost]:is(a, form)')];
    return !isBusy && controls.every((each) => each._htmx ?? each['htmx-internal-data']);
  });
}

/** axe's findings, one line each. The page needs JavaScript. */
export async function axeViolations(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => globalThis.axe.run());
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 200)}`));
}
