import { describe, expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { andSettle, MODES, openForm, press } from '../support/modes.js';
import { describeWith } from '../support/needs.js';
import { DRF, startDrf } from '../support/real-servers.js';
import { startViewgate } from '../support/servers.js';

describeWith(['chromium', ...DRF], 'Django REST framework, with nothing written', () => {
  const open = useBrowser();

  async function start(path, { browser, config, flags = [], base = '' } = {}) {
    const api = await startDrf(...flags);
    const site = await startViewgate({ upstreams: { api: { url: api.url + base } }, ...config });
    // Django makes its first document slowly on a busy machine.
    await expect.poll(async () => (await site.get('/')).text, { timeout: 30_000 }).toContain('vg-menu');
    const page = await open(site.url + path, browser);
    const said = async () => [page.url().slice(site.url.length), await page.getByRole('status').innerText()];
    return { api, page, said };
  }

  describe.each(MODES)('$mode', (mode) => {
    test('a book is made with an author found by a search, and keeps the defaults of its model', async () => {
      const { api, page, said } = await start('/api/books/', mode);
      const author = await api.read('/api/authors/200/');
      await openForm(page, 'New');
      const form = page.locator('details[open] form');
      await form.getByLabel('Title').fill('The Long Field');
      await form.getByLabel('ISBN').fill('123');
      await form.getByLabel('Price').fill('12.50');
      await form.getByRole('searchbox').fill(author.name);
      await andSettle(page, () => form.getByRole('searchbox').press('Enter'));
      await form.getByLabel('Author', { exact: true }).selectOption({ label: author.name });
      await press(page, form, 'Create');
      expect(await form.getByLabel('ISBN').getAttribute('aria-invalid')).toBe('true');
      await form.getByLabel('ISBN').fill('9791111111111');
      await press(page, form, 'Create');
      expect(await said()).toEqual(['/api/books/43/', 'Book created.']);
      expect(await api.read('/api/books/43/')).toMatchObject({
        author: 200,
        price: '12.50',
        in_stock: true,
        pages: null,
        metadata: {},
      });

      await press(page, page, 'Sell out');
      expect((await api.read('/api/books/43/')).in_stock).toBe(false);
      await press(page, await openForm(page, 'Delete'), 'Delete');
      expect(await said()).toEqual(['/api/books/', 'Book deleted.']);
    });
  });

  describe.each([[[]], [['--split-request']], [['--builtin-schema']]])('described with %j', (flags) => {
    test('an untouched edit changes nothing, and a file is uploaded', async () => {
      const { api, page, said } = await start('/', { flags });
      for (const path of [
        '/api/books/2/',
        '/api/books/4/',
        '/api/authors/1/',
        '/api/genres/poetry/',
        '/api/excerpts/1/',
      ]) {
        const before = await api.read(path);
        await page.goto(new URL(path, page.url()).href);
        await press(page, await openForm(page, 'Edit'), 'Save');
        expect([(await said())[0], await api.read(path)]).toEqual([path, before]);
      }
      await page.goto(new URL('/api/excerpts/', page.url()).href);
      const form = await openForm(page, 'New');
      await form.getByLabel('Caption').fill('Preface');
      const relation = form.getByLabel('Book', { exact: true });
      // That generator does not say that the text is a URL.
      if (flags.includes('--builtin-schema')) await relation.fill(`${api.url}/api/books/3/`);
      else await relation.selectOption({ label: 'The Winter Almanac' });
      await form
        .getByLabel('File')
        .setInputFiles({ name: 'preface.txt', mimeType: 'text/plain', buffer: Buffer.from('Once') });
      await press(page, form, 'Create');
      expect(await said()).toEqual(['/api/excerpts/4/', 'Excerpt created.']);
      const { book, file } = await api.read('/api/excerpts/4/');
      expect([book, await (await fetch(file)).text()]).toEqual([`${api.url}/api/books/3/`, 'Once']);
    });
  });

  test('at its own root, the books are sorted and filtered, and name their authors', async () => {
    const { api, page } = await start('/', { base: '/api' });
    expect(await page.locator('h1').innerText()).toBe('Bookshop');
    await andSettle(page, () => page.getByRole('link', { name: 'Books', exact: true }).first().click());
    const form = await openForm(page, 'Filter');
    await form.getByLabel('Sort by').selectOption('-price');
    await form.getByLabel('In stock').selectOption({ label: 'No' });
    await press(page, form, 'Apply');
    const { results } = await api.read('/api/books/?in_stock=false&ordering=-price');
    const authors = await Promise.all(results.map(({ author }) => api.read(`/api/authors/${author}/`)));
    expect(await page.locator('tbody a[href^="/books/"]').allInnerTexts()).toEqual(
      results.map(({ title }) => title),
    );
    expect(await page.locator('tbody a[href^="/authors/"]').allInnerTexts()).toEqual(
      authors.map(({ name }) => name),
    );
  });
});
