import { describe, expect, test } from 'vitest';
import { axeViolations, useBrowser } from '../support/browser.js';
import { andSettle, MODES, openForm, press } from '../support/modes.js';
import { describeWith } from '../support/needs.js';
import { FASTAPI, startFastApi } from '../support/real-servers.js';
import { startViewgate } from '../support/servers.js';

describeWith(['chromium', ...FASTAPI], 'FastAPI, with nothing written', () => {
  const open = useBrowser();

  async function start(path, { browser, config } = {}) {
    const api = await startFastApi();
    const site = await startViewgate({ upstreams: { api: { url: api.url } }, ...config });
    const page = await open(site.url + path, browser);
    const follow = (name) =>
      andSettle(page, () => page.getByRole('link', { name, exact: true }).first().click());
    const said = async () => [page.url().slice(site.url.length), await page.getByRole('status').innerText()];
    return { api, page, follow, said };
  }

  describe.each(MODES)('$mode', (mode) => {
    test('a task is made, changed, completed and deleted', async () => {
      const { api, page, follow, said } = await start('/', mode);
      await follow('Tasks');
      let form = await openForm(page, 'New');
      await form.getByLabel('Title').fill('Fix the gate');
      await form.getByLabel('Project').selectOption({ label: 'Study' });
      await form.getByLabel('Starts on').fill('2026-05-02');
      await form.getByLabel('Due on').fill('2026-05-01');
      await press(page, form, 'Create');
      expect(await page.getByRole('alert').innerText()).toContain('cannot be due before it starts');
      form = page.locator('details[open] form');
      await form.getByLabel('Due on').fill('2026-05-03');
      await press(page, form, 'Create');
      expect(await said()).toEqual(['/tasks/36', 'Task created.']);
      const made = await api.read('/tasks/36');
      expect(made).toMatchObject({
        title: 'Fix the gate',
        project_id: 7,
        priority: 2,
        notes: null,
        assignee: null,
        tags: [],
      });

      form = await openForm(page, 'Edit');
      await form.getByLabel('Due on').fill('');
      await press(page, form, 'Save');
      await press(page, page, 'Complete task');
      expect(await api.read('/tasks/36')).toEqual({ ...made, due_on: null, status: 'done' });
      await press(page, await openForm(page, 'Delete'), 'Delete');
      expect(await said()).toEqual(['/tasks/', 'Task deleted.']);
    });
  });

  test('every task can be reached, and a filter narrows them', async () => {
    const { page, follow } = await start('/tasks/');
    let rows = await page.locator('tbody tr').count();
    while (await page.getByRole('link', { name: 'Next' }).count()) {
      await follow('Next');
      rows += await page.locator('tbody tr').count();
    }
    expect(rows).toBe(35);
    const form = await openForm(page, 'Filter');
    await form.getByLabel('Project').selectOption({ label: 'Garden' });
    await form.getByLabel('Search').fill('door');
    await press(page, form, 'Apply');
    expect(new URL(page.url()).search).toBe('?q=door&project_id=2');
    expect(await page.locator('summary', { hasText: 'Filter' }).innerText()).toMatch(/door.*Garden/s);
    await follow('Order the door');
    await follow('Garden');
    expect(await page.locator('h1').innerText()).toBe('Garden');
  });

  test('an untouched edit changes nothing, and a refusal says why', async () => {
    const { api, page, said } = await start('/projects/1');
    for (const path of ['/tasks/2', '/tasks/5', '/projects/2', '/projects/1']) {
      const before = await api.read(path);
      await page.goto(new URL(path, page.url()).href);
      await press(page, await openForm(page, 'Edit'), 'Save');
      expect([(await said())[0], await api.read(path)]).toEqual([path, before]);
    }
    await press(page, await openForm(page, 'Delete'), 'Delete');
    expect(await page.getByRole('alert').innerText()).toContain('The project still has tasks');
  });

  test.each([1280, 375])('its pages fit %i px and pass axe', async (width) => {
    const { page } = await start('/', { browser: { viewport: { width, height: 800 } } });
    for (const [path, label] of [
      ['/'],
      ['/tasks/', 'New'],
      ['/tasks/', 'Filter'],
      ['/projects/1', 'Edit'],
      ['/tasks/99'],
    ]) {
      await page.goto(new URL(path, page.url()).href);
      if (label) await openForm(page, label);
      const scrolls = await page.evaluate(() =>
        [document.documentElement, ...document.querySelectorAll('.vg-table')].some(
          (each) => each.scrollWidth > each.clientWidth,
        ),
      );
      expect([path, scrolls, await axeViolations(page)]).toEqual([path, false, []]);
    }
  });
});
