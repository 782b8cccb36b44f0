import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { htmxIdle } from './browser.js';

const htmx2 = fileURLToPath(new URL('../../node_modules/htmx2/dist/htmx.min.js', import.meta.url));
const security = { contentSecurityPolicy: "default-src 'self'" };

/** The ways in which every form must work: Playwright's options, and Viewgate's configuration. */
export const MODES = [
  { mode: 'without JavaScript', browser: { javaScriptEnabled: false }, config: { security } },
  { mode: 'with htmx 4', browser: {}, config: { security } },
  { mode: 'with htmx 2', browser: {}, config: { security, templates: { htmx: htmx2 } } },
];

/** Opens the form behind a button, and gives it. */
export async function openForm(page, label) {
  await htmxIdle(page);
  const summary = page.locator('summary', { hasText: new RegExp(`^${label}\\b`) }).first();
  await summary.click();
  return summary.locator('..').locator('form');
}

/** Does something that asks the server, and waits until the page has been replaced, in whole or in part. */
export async function andSettle(page, act) {
  await page.evaluate(() => {
    for (const each of document.querySelectorAll('main, form')) each.isOld = true;
  });
  await act();
  const isNew = () => [...document.querySelectorAll('main, form')].some((each) => !each.isOld);
  // Playwright's own polling needs the page's timers, which stand still without JavaScript.
  await expect
    .poll(() => page.evaluate(isNew).catch(() => false), { timeout: 15_000, interval: 20 })
    .toBe(true);
  await htmxIdle(page);
}

export function press(page, within, name) {
  return andSettle(page, () => within.getByRole('button', { name, exact: true }).click());
}

/** Picks an option that makes the form draw itself again: through htmx, or else through the button beside it. */
export async function pick(page, select, label) {
  const hasHtmx = await page.evaluate(() => 'htmx' in globalThis);
  await andSettle(page, async () => {
    await select.selectOption({ label });
    if (!hasHtmx) await select.locator('xpath=following::button[@class="vg-update"]').first().click();
  });
}
