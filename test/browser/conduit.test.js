// The example as a newcomer runs it: the built command, its viewgate.yaml, and its own API.
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { conduitApi } from '../../examples/conduit/api/app.js';
import { startCommand } from '../cli/command.js';
import { axeViolations, htmxIdle, useBrowser } from '../support/browser.js';
import { andSettle } from '../support/modes.js';
import { describeWith } from '../support/needs.js';
import { closeAfterTest } from '../support/servers.js';

const CONFIG = fileURLToPath(new URL('../../examples/conduit/viewgate.yaml', import.meta.url));
const ARTICLE = '/article/start-with-a-page-that-just-works';
const PHONE = { width: 320, height: 640 };
const SLOWLY = { timeout: 120_000 };

async function startConduit() {
  const api = await conduitApi();
  const stopApi = () => api.close();
  closeAfterTest(stopApi);
  const origin = await api.listen({ host: '127.0.0.1', port: 0 });
  const env = { CONDUIT_API: `${origin}/api`, SESSION_SECRET: 'a-secret-for-the-tests-of-conduit' };
  return { ...(await startCommand(['--config', CONFIG], { env })), stopApi };
}

const pathOf = (page) => page.url().replace(/^http:\/\/[^/]+|#.*/g, '');
const textsOf = async (page, selector) =>
  (await page.locator(selector).allTextContents()).map((text) => text.replace(/\s+/g, ' ').trim());
const click = (page, role, name, within = page) =>
  andSettle(page, () => within.getByRole(role, { name }).first().click());

async function submit(page, fields, button) {
  for (const [label, value] of Object.entries(fields)) await page.getByLabel(label).fill(value);
  await click(page, 'button', button);
}

const signIn = (page) => submit(page, { Email: 'demo@example.com', Password: 'conduit-demo' }, 'Sign in');

describeWith('chromium', 'Conduit', () => {
  const open = useBrowser();

  async function signedInAt(path, options) {
    const site = await startConduit();
    const page = await open(`${site.url}/login?returnTo=${path}`, options);
    await signIn(page);
    return { site, page };
  }

  describe.each([
    ['without JavaScript', false],
    ['with htmx', true],
  ])('%s', SLOWLY, (_mode, javaScriptEnabled) => {
    it('lets a guest page through the articles, by tag and by author', async () => {
      const site = await startConduit();
      const page = await open(site.url, { javaScriptEnabled });
      const first = await textsOf(page, '.article-preview h1');
      await click(page, 'link', /^3$/);
      const last = await textsOf(page, '.article-preview h1');
      expect([pathOf(page), new Set([...first, ...last]).size]).toEqual(['/?page=3', 14]);

      await click(page, 'link', 'cooking', page.locator('.sidebar'));
      expect(await page.title()).toBe('#cooking · Conduit');
      const tags = await textsOf(page, '.article-preview .tag-list');
      expect(new Set(tags.map((each) => each.includes('cooking')))).toEqual(new Set([true]));
      await click(page, 'link', 'maple');
      expect(await page.title()).toBe('maple · Conduit');
      expect(new Set(await textsOf(page, '.author'))).toEqual(new Set(['maple']));

      for (const path of ['/nowhere', '/article/none', '/profile/nobody', '/api/tags']) {
        expect((await page.goto(site.url + path)).status()).toBe(404);
        expect(await textsOf(page, '.navbar-brand, h1')).toEqual(['conduit', 'Page not found']);
      }
    });

    it('takes a guest from the editor through signing up and back, to write, edit and delete', async () => {
      const site = await startConduit();
      const page = await open(`${site.url}/editor`, { javaScriptEnabled });
      await click(page, 'link', 'Make an account');
      await submit(page, { Username: 'demo', Email: 'z@example.com', Password: 'long enough' }, 'Sign up');
      expect(await textsOf(page, '.error-messages')).toEqual(['Username has already been taken']);
      await submit(page, { Username: "Zoë O'Neil", Password: 'long enough' }, 'Sign up');
      expect(pathOf(page)).toBe('/editor');

      const text = '\n*Fine* <script>alert(1)</script>';
      await submit(page, { Title: ' ', about: 'D', Markdown: text, Tags: 'c#, a/b & c' }, 'Publish Article');
      expect(await textsOf(page, '.error-messages')).toEqual(["Title can't be blank"]);
      expect(await page.getByLabel('Markdown').inputValue()).toBe(text);
      await submit(page, { Title: 'Tags & <things>' }, 'Publish Article');
      expect(await page.title()).toBe('Tags & <things> · Conduit');
      expect(await page.locator('.article-content p').innerHTML()).toBe(
        '<em>Fine</em> &lt;script&gt;alert(1)&lt;/script&gt;',
      );

      await click(page, 'link', 'Edit Article');
      await submit(page, { Title: 'Renamed' }, 'Publish Article');
      expect([pathOf(page), await textsOf(page, '.tag-pill')]).toEqual([
        '/article/renamed',
        ['c#', 'a/b & c'],
      ]);
      await click(page, 'link', 'a/b & c');
      await click(page, 'link', "Zoë O'Neil", page.locator('.article-preview'));
      await click(page, 'link', 'Renamed');
      await click(page, 'button', 'Delete Article');
      expect(pathOf(page)).toBe('/');
      expect(await textsOf(page, 'h1')).not.toContain('Renamed');
    });

    it('favours, follows and comments, which htmx does in place', async () => {
      const { site, page } = await signedInAt(ARTICLE, { javaScriptEnabled });
      let loads = 0;
      page.on('load', () => loads++);
      await click(page, 'button', 'Unfavorite Article 4');
      await click(page, 'button', 'Unfollow johndoe');
      await submit(page, { 'Your comment': 'First <b>' }, 'Post Comment');
      await submit(page, { 'Your comment': 'Second' }, 'Post Comment');
      await page.getByRole('button', { name: 'Delete this comment' }).first().click();
      await expect.poll(() => textsOf(page, '.card-block').catch(() => ['Second'])).not.toContain('Second');
      await htmxIdle(page);
      if (!javaScriptEnabled) expect(await textsOf(page, ':target')).toEqual(['Comments']);
      const state = () => textsOf(page, '.actions button, .card-block');
      const shown = await state();
      expect(shown.slice(0, 3)).toEqual(['Follow johndoe', 'Favorite Article 3', 'First <b>']);
      expect([pathOf(page), loads]).toEqual([ARTICLE, javaScriptEnabled ? 0 : 5]);
      expect(await page.getByLabel('Your comment').inputValue()).toBe('');
      await page.reload();
      expect(await state()).toEqual(shown);

      await page.goto(`${site.url}/?feed=following`);
      expect(new Set(await textsOf(page, '.author'))).toEqual(new Set(['maple']));
      await page.goto(`${site.url}/?page=2`);
      const preview = page.locator('.article-preview', { has: page.locator('.btn-outline-primary') }).last();
      const title = await preview.locator('h1').textContent();
      await click(page, 'button', 'Favorite', preview);
      expect(pathOf(page)).toBe('/?page=2');
      await page.goto(`${site.url}/profile/demo/favorites`);
      expect(await textsOf(page, 'h1')).toContain(title);
    });

    it('saves settings without touching a password that was left blank, and signs out', async () => {
      const { site, page } = await signedInAt('/settings', { javaScriptEnabled });
      await submit(page, { Username: 'favorites', 'About you': 'New here' }, 'Update Settings');
      expect(await textsOf(page, '.account, .user-info p, .feed-toggle .active')).toEqual([
        'favorites',
        'New here',
        'Articles',
      ]);
      await page.goto(site.url + ARTICLE.replace('article', 'editor'));
      expect(pathOf(page)).toBe(ARTICLE);
      await click(page, 'link', 'Settings');
      await click(page, 'button', 'logout');
      expect(await textsOf(page, '.navbar .nav-link')).toEqual(['Home', 'Sign in', 'Sign up']);

      await page.goBack();
      expect(pathOf(page)).toBe('/login');

      await page.goto(site.url + ARTICLE);
      await htmxIdle(page);
      await click(page, 'button', 'Favorite Article');
      expect(pathOf(page)).toBe('/login');
      await signIn(page);
      expect([pathOf(page), await textsOf(page, '.account')]).toEqual([ARTICLE, ['favorites']]);
    });

    it('loses no comment and no article while the API is down', async () => {
      const { site, page } = await signedInAt(ARTICLE, { javaScriptEnabled });
      const editor = await page.context().newPage();
      await editor.goto(`${site.url}/editor`);
      await site.stopApi();
      await page.getByLabel('Your comment').fill('Still here');
      await page.getByRole('button', { name: 'Post Comment' }).click();
      await page.getByText('nothing was saved').waitFor();
      expect(await page.locator('[name=body]').inputValue()).toBe('Still here');
      await submit(editor, { Title: 'T', about: 'D', Markdown: 'So is this' }, 'Publish Article');
      expect(await editor.getByLabel('Markdown').inputValue()).toBe('So is this');
    });
  });

  it('turns tags into pills, and keeps the focus and a draft through changes in place', SLOWLY, async () => {
    const { page } = await signedInAt('/editor');
    await page.getByLabel('Tags').pressSequentially('one\ntwo,one\nthree\nfour');
    await page.getByRole('button', { name: 'Remove two' }).click();
    await page.getByLabel('Title').fill('T');
    await click(page, 'link', 'Settings');
    await page.goBack();
    await submit(page, { about: 'D', Markdown: 'B' }, 'Publish Article');
    expect(await textsOf(page, '.tag-pill')).toEqual(['one', 'three', 'four']);

    await page.getByLabel('Your comment').fill('A draft');
    await andSettle(page, () => page.getByRole('button', { name: 'Favorite' }).press('Enter'));
    expect(await textsOf(page, ':focus')).toEqual(['Unfavorite Article 1']);
    expect(await page.getByLabel('Your comment').inputValue()).toBe('A draft');
  });

  it('sends a form once while its answer is on the way', SLOWLY, async () => {
    const { page } = await signedInAt('/settings');
    const stopped = [];
    await page.exposeFunction('record', (isStopped) => stopped.push(isStopped));
    await page.evaluate(() => {
      addEventListener('submit', (event) => {
        globalThis.record(event.defaultPrevented);
        event.preventDefault();
      });
    });
    await page.getByRole('button', { name: 'Update Settings' }).dblclick();
    await page.keyboard.press('Enter');
    await expect.poll(() => stopped).toEqual([false, true]);
  });

  it('keeps the changes to an article that was deleted meanwhile', SLOWLY, async () => {
    const { site, page } = await signedInAt('/editor');
    await submit(page, { Title: 'T', about: 'D', Markdown: 'B' }, 'Publish Article');
    await click(page, 'link', 'Edit Article');
    await page.request.post(`${site.url}/article/t/delete`, { form: {} });
    await submit(page, { Markdown: 'Changed', Tags: 'kept' }, 'Publish Article');
    expect(await page.locator('[name=body]').inputValue()).toBe('Changed');
    expect(await textsOf(page, '.error-messages, .tag-pill')).toEqual(['Article not found', 'kept']);
  });

  it.each([
    ['light', { width: 1280, height: 800 }],
    ['dark', PHONE],
  ])('has no axe violation and fits the window: %s, %j', SLOWLY, async (colorScheme, viewport) => {
    const site = await startConduit();
    const page = await open(site.url, { colorScheme, viewport });
    const inspect = async (...paths) => {
      for (const path of paths) {
        if (path) await page.goto(site.url + path);
        const overflow = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
        expect([pathOf(page), overflow, await axeViolations(page)]).toEqual([pathOf(page), 0, []]);
      }
    };
    await inspect('/', ARTICLE, '/nowhere', '/register', '/login');
    await submit(page, { Email: 'demo@example.com', Password: 'wrong' }, 'Sign in');
    await inspect('');
    await signIn(page);
    await inspect('/?feed=following', '/tag/none', '/profile/demo', '/profile/maple/favorites', '/settings');
    await inspect(ARTICLE);
    await submit(page, { 'Your comment': 'x'.repeat(300) }, 'Post Comment');
    await inspect('', '/editor');
    const long = 'w'.repeat(90);
    const Markdown = `    ${long}\n\n| ${long} | 1,000 |\n| - | -: |\n| a | b |`;
    await submit(page, { Title: long, about: long, Markdown, Tags: long }, 'Publish Article');
    expect((await page.locator('th').last().boundingBox()).height).toBeLessThan(50);
    await inspect('', pathOf(page).replace('article', 'editor'), '/');
  });
});
