import { describe, expect, it, onTestFinished } from 'vitest';
import { createLibraryApi } from '../../src/demo/library/api.js';
import { createPeopleApi } from '../../src/demo/people/api.js';
import { axeViolations, useBrowser } from '../support/browser.js';
import { andSettle, MODES, openForm, pick, press } from '../support/modes.js';
import { describeWith } from '../support/needs.js';
import { startViewgate } from '../support/servers.js';

/** Both demo services behind Viewgate. `writes` and `reads` are what the people service received. */
async function startDemo(config) {
  const [people, library] = [createPeopleApi(), createLibraryApi()];
  const [writes, reads] = [[], []];
  people.addHook('preHandler', async ({ method, url, body }) => {
    if (method === 'GET') reads.push(url);
    else if (method !== 'OPTIONS') writes.push({ method, url, body });
  });
  const upstreams = {};
  for (const [name, app] of Object.entries({ people, library })) {
    upstreams[name] = {
      url: await app.listen({ host: '127.0.0.1', port: 0 }),
      mount: `/${name}`,
      discovery: false,
    };
    onTestFinished(() => app.close());
  }
  return { site: await startViewgate({ upstreams, ...config }), writes, reads };
}

const names = (page) => page.locator('tbody td:first-child').allTextContents();
const shown = (page, label) => page.locator(`dt:text-is("${label}") + dd > .vg-value`).textContent();

describeWith('chromium', 'the people service', () => {
  const open = useBrowser();

  describe.each(MODES)('$mode', ({ browser, config }) => {
    async function visit(path) {
      const demo = await startDemo(config);
      return { ...demo, page: await open(demo.site.url + path, browser) };
    }

    it('adds, renames, suspends and deletes a person, and changes their claims', async () => {
      const { page, writes } = await visit('/people');
      let form = await openForm(page, 'Add a person');
      await form.getByLabel('Name').fill('Zoë Quinn');
      await form.getByLabel('Team').selectOption('Sales');
      await press(page, form, 'Add');

      form = await openForm(page, 'Rename');
      await form.getByLabel('Name').fill('Elif Demir');
      await press(page, form, 'Rename');
      expect(await page.getByRole('alert').textContent()).toContain('Someone is already called Elif Demir.');
      expect(await form.getByLabel('Name').inputValue()).toBe('Elif Demir');
      await form.getByLabel('Name').fill('Zoë Q');
      await andSettle(page, () => page.keyboard.press('Enter'));
      await press(page, page, 'Suspend');
      expect([await shown(page, 'Name'), await shown(page, 'Status')]).toEqual(['Zoë Q', 'Suspended']);

      form = await openForm(page, 'Add a claim');
      await form.getByLabel('Type').fill('role');
      await form.getByLabel('Value').fill('guest');
      await press(page, form, 'Add');
      await press(page, await openForm(page, 'Remove'), 'Remove');

      form = await openForm(page, 'Delete');
      await andSettle(page, () => form.getByRole('link', { name: 'Keep' }).click());
      expect(await form.isVisible()).toBe(false);
      await press(page, await openForm(page, 'Delete'), 'Delete for good');
      expect(await page.locator('h1').textContent()).toBe('People');

      const command = (action, more) => ({
        method: 'POST',
        url: '/users/0013',
        body: { '@action': action, ...more },
      });
      expect(writes).toEqual([
        { method: 'POST', url: '/', body: { name: 'Zoë Quinn', team: 'Sales' } },
        command('rename', { name: 'Elif Demir' }),
        command('rename', { name: 'Zoë Q' }),
        command('deactivate'),
        command('add-claim', { type: 'role', value: 'guest' }),
        command('remove-claim', { type: 'role', value: 'guest' }),
        { method: 'DELETE', url: '/users/0013' },
      ]);
    });

    it('offers the states of a country and the cities of a state', async () => {
      const { page, writes } = await visit('/people/users/0001');
      const form = await openForm(page, 'Move');
      const options = (label) => form.getByLabel(label).locator('option').allTextContents();
      await pick(page, form.getByLabel('Country'), 'Germany');
      await pick(page, form.getByLabel('State'), 'Saxony');
      await form.getByLabel('City').selectOption('Leipzig');
      await pick(page, form.getByLabel('Country'), 'Canada');
      expect([await options('State'), await options('City')]).toEqual([
        ['Choose…', 'Ontario', 'Québec'],
        ['Choose…'],
      ]);
      await pick(page, form.getByLabel('State'), 'Québec');
      await form.getByLabel('City').selectOption('Montréal');
      await press(page, form, 'Save address');
      expect(writes.map(({ body }) => body)).toEqual([
        { '@action': 'move', country: 'Canada', state: 'Québec', city: 'Montréal' },
      ]);
    });

    it('builds filters and sorts, with the URLs of the specification', async () => {
      const { page, reads } = await visit('/people?sort=name,ASC&filter=last-login,lt,2026-03-27T12:00:00Z');
      let form = await openForm(page, 'Filter');
      await pick(page, form.getByLabel('Add a filter…'), 'Name');
      await pick(page, form.getByLabel('Add a filter…'), 'Status');
      await pick(page, form.getByLabel('Field').nth(2), 'Logins');
      const logins = form.getByRole('group', { name: 'Logins' });
      await pick(page, logins.getByLabel('Condition'), 'between');
      await logins.getByLabel('Value', { exact: true }).fill('50');
      await logins.getByLabel('Value 2').fill('300');
      await pick(page, form.getByLabel('Add a filter…'), 'Team');
      await form.getByRole('group', { name: 'Team' }).getByLabel('Value').selectOption(['Design', 'Sales']);
      await press(page, form.getByRole('group', { name: 'Name' }), 'Remove');
      await andSettle(page, () => logins.getByLabel('Value 2').press('Enter'));
      const filters =
        'filter=last-login,lt,2026-03-27T12:00:00Z&filter=logins,bet,50,300&filter=team,in,Design,Sales';
      expect(reads.at(-1)).toBe(`/?sort=name,ASC&${filters}`);

      form = await openForm(page, 'Sort');
      await pick(page, form.getByLabel('Add a sort…'), 'Team');
      await form.getByLabel('Order').first().selectOption('descending');
      await press(page, form.getByRole('group', { name: 'Team' }), 'Move up');
      await press(page, form, 'Apply');
      expect(page.url().split('?')[1]).toBe(`${filters}&sort=team,ASC&sort=name,DESC`);
      expect(await names(page)).toEqual(['Kavya Nair', 'Chloé Marchand', 'Bruno Tavares']);

      await press(page, await openForm(page, 'Filter'), 'Reset');
      await andSettle(page, () => page.getByRole('link', { name: 'Next' }).click());
      expect(reads.at(-1)).toBe('/?sort=team,ASC&sort=name,DESC&page=2');
      expect(await names(page)).toHaveLength(4);
    });
  });

  it('edits a profile, takes a photo and gives a CSV file', async () => {
    const { site, writes } = await startDemo();
    const page = await open(`${site.url}/people/users/0001`);
    let form = await openForm(page, 'Edit profile');
    await form.getByLabel('Gets the newsletter').uncheck();
    await press(page, form, 'Save');
    expect(writes[0]).toMatchObject({ method: 'PATCH', body: { logins: 412, newsletter: false } });

    form = await openForm(page, 'Upload a photo');
    const buffer = await page.screenshot({ clip: { x: 0, y: 0, width: 8, height: 8 } });
    await form.getByLabel('Photo').setInputFiles({ name: 'me.png', mimeType: 'image/png', buffer });
    await press(page, form, 'Upload');
    expect((await site.get(await page.getByAltText('Photo').getAttribute('src'))).body).toEqual(buffer);

    await page.goto(`${site.url}/people`);
    const csv = await page.getByRole('link', { name: 'Download as CSV' }).getAttribute('href');
    expect((await site.get(csv, { accept: 'text/html' })).text).toMatch(/^id,email,team\r\n0001,/);
  });

  it.each([
    ['light', 1280],
    ['dark', 360],
  ])('has no axe violations and no sideways scrolling: %s, %d px wide', async (colorScheme, width) => {
    const { site } = await startDemo();
    const page = await open('about:blank', { colorScheme, viewport: { width, height: 800 } });
    const list = '/people?filter=logins,bet,1,500&filter=team,in,Sales&sort=name,ASC&sort=team,DESC';
    for (const path of [list, '/people/users/0001', '/people/users/9', '/library', '/library/books/1']) {
      await page.goto(site.url + path);
      await page.locator('details').evaluateAll((all) => all.forEach((each) => (each.open = true)));
      expect(await axeViolations(page), path).toEqual([]);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBe(width);
      expect(await page.content()).not.toMatch(/card-73|purchase|key-0001|<style|\sstyle="[^"]/i);
    }
  });
});
