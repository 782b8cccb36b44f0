import { expect, it } from 'vitest';
import { startCommand } from '../cli/command.js';
import { axeViolations, htmxIdle, useBrowser } from '../support/browser.js';
import { describeWith } from '../support/needs.js';
import { folderWith, json, startApi } from '../support/servers.js';

const slot = (name) => `{% slot "${name}" %}{% endslot %}`;
const LAYOUT = `<!doctype html><html lang="en"><title>Site</title><script src="{{ "htmx.js" | asset }}"></script>
<body><main><h1>Site</h1>${['card', 'lazy', 'late'].map(slot).join('')}
<button hx-get="/other" hx-swap="afterend">More</button>
<form method="post" action="/page"><button>Send</button></form><a hx-boost="true" href="/other">Other</a></main></body></html>`;

async function startSite(security = {}) {
  const api = await startApi({
    '/page': { word: '<img src=x>' },
    '/lazy': { word: 'lazily' },
    '/late': { word: 'late' },
    '/other': json({ word: 'other' }, { 'view-template': 'local:word' }),
  });
  const config = {
    upstreams: { api: { url: api.url } },
    routes: [{ path: '/page', view: 'page' }],
    security,
  };
  const slots = {
    card: { template: 'card' },
    lazy: { template: 'word', 'x-source': '/lazy', 'x-load': 'lazy' },
    late: { template: 'word', 'x-source': '/late', 'x-load': 'stream' },
  };
  const { folder, write } = folderWith({
    'viewgate.yaml': config,
    'views/page.json': { template: 'layout', slots },
    'templates/layout.njk': LAYOUT,
    'templates/card.njk': '<p id="card">{{ word }}</p>',
    'templates/word.njk': '<p id="{{ word }}">{{ word }}</p>',
  });
  return { api, config, write, ...(await startCommand(['--dev'], { cwd: folder })) };
}

const row = (page, address) => page.locator(`viewgate-inspector [data-address="${address}"]`);
const panel = (page) => page.getByRole('complementary', { name: 'Viewgate inspector' });
const openInspector = (page) => page.getByRole('button', { name: /^Viewgate/ }).click();

describeWith('chromium', '--dev in a browser', () => {
  const open = useBrowser();

  it('shows how the page was made, and highlights each node, lazy and streamed ones too', async () => {
    const site = await startSite();
    const page = await open(`${site.url}/page`);
    await openInspector(page);
    await row(page, 'lazy').getByText(/ ms$/).waitFor();
    for (const [address, id] of Object.entries({ card: 'card', lazy: 'lazily', late: 'late' })) {
      await row(page, address).hover();
      const [outline, target] = await Promise.all(
        ['.highlight', `#${id}`].map((each) => page.locator(each).boundingBox()),
      );
      for (const side of Object.keys(target)) expect(outline[side]).toBeCloseTo(target[side], 0);
    }
    await row(page, 'card').click();
    const text = await panel(page).innerText();
    for (const fact of [
      `GET ${site.api.url}/page`,
      `GET ${site.api.url}/lazy`,
      'views/page.json',
      'templates/card.njk',
    ]) {
      expect(text).toContain(fact);
    }
    expect(text).toContain('"word": "<img src=x>"');
    expect(await axeViolations(page)).toEqual([]);

    await page.keyboard.press('Escape');
    await panel(page).waitFor({ state: 'detached' });
  });

  it('follows htmx to fragments and to boosted pages, under a strict policy', async () => {
    const site = await startSite({ contentSecurityPolicy: "default-src 'self'" });
    const page = await open(`${site.url}/page`);
    await openInspector(page);
    await htmxIdle(page);
    await page.getByRole('button', { name: 'More' }).click();
    await page.getByRole('button', { name: 'htmx GET /other' }).click();
    await panel(page).getByText('"other"').waitFor();

    await page.getByRole('link', { name: 'Other' }).click();
    await page.getByRole('button', { name: 'htmx GET /other' }).waitFor({ state: 'detached' });
    expect(await panel(page).innerText()).toContain('View-Template');
    expect(await page.locator('viewgate-inspector').count()).toBe(1);
  });

  it('reloads on a change, keeping the inspector as it was, and never sends a form again', async () => {
    const site = await startSite();
    const page = await open(`${site.url}/page`);
    await openInspector(page);
    site.write('templates/card.njk', '<p>\n{{ word | nothing }}</p>');
    await page.locator('main [data-viewgate-error]').getByText('templates/card.njk:2').waitFor();
    await panel(page).getByText('1 problem').waitFor();

    await page.getByRole('button', { name: 'Send' }).click();
    await panel(page).getByText(`POST ${site.api.url}/page`).waitFor();
    site.write('templates/card.njk', '<p>mended</p>');
    await page.getByText('mended').waitFor();
    expect(site.api.requests.filter(({ method }) => method === 'POST')).toHaveLength(1);

    site.write('viewgate.yaml', { ...site.config, sever: {} });
    await page.getByRole('alert').getByText('Did you mean "server"?').waitFor();
    site.write('viewgate.yaml', site.config);
    await page.getByRole('alert').waitFor({ state: 'detached' });
  });
});
