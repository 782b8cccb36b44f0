import { describe, expect, it } from 'vitest';
import { axeViolations, htmxIdle, useBrowser } from '../support/browser.js';
import { hyperItem, multipartFields, startMounted } from '../support/generated.js';
import { andSettle, MODES, openForm, pick, press } from '../support/modes.js';
import { describeWith } from '../support/needs.js';
import { json, reply } from '../support/servers.js';

const ODD_NAMES = ['a[b]', 'n:number', '_method', '_charset_', '__proto__', 'sp ace&é', '100%5B', 'action'];
const PARAMETERS = [
  { name: 'id', type: 'hidden', value: 'LONG' },
  { name: 'meta', type: 'hidden', value: { a: [null] } },
  { name: 'lines', type: 'hidden', value: 'a\nb' },
  { name: 'price', type: 'number', value: 1.5, min: 0, max: 9 },
  { name: 'blank', type: 'number' },
  { name: 'code', type: 'text', value: '007', pattern: '\\d+', 'max-length': 3, size: 4, 'read-only': true },
  { name: 'on', type: 'checkbox' },
  { name: 'off', type: 'checkbox', value: true },
  {
    name: 'size',
    type: 'select',
    options: [{ label: 'G', options: [{ label: 'Two', value: 2 }, { value: '3' }] }],
  },
  { name: 'fixed', type: 'select', value: 5, 'read-only': true, options: [{ value: 5 }] },
  { name: 'none', type: 'select', multiple: true, options: ['x'] },
  { name: 'tags', type: 'text', multiple: true, value: ['a'] },
  { name: 'tone', type: 'radio', options: ['warm', 'cold'] },
  { name: 'when', type: 'date', value: '2020-01-02T03:04:05Z' },
  { name: 'zoned', type: 'date', value: '2020-01-02T03:04:05+01:00' },
  { name: 'note', type: 'text-area', rows: 2, cols: 20, value: '\nfirst' },
  ...ODD_NAMES.map((name) => ({ name, label: 'Odd', value: 'v' })),
];
const AS_TEXT = [
  ...new URLSearchParams(
    'id=9007199254740993&meta={"a":[null]}&lines=a%0Ab&price=2.25&blank=&code=007&on=true&off=false&size=2&fixed=5' +
      '&tags=a&tags=b&tone=cold&when=2020-01-02T03:04:05Z&zoned=2020-01-02T03:04:05%2B01:00&note=%0Afirst',
  ),
  ...ODD_NAMES.map((name) => [name, 'v']),
];

describeWith('chromium', 'a generated form', () => {
  const open = useBrowser();

  describe.each(MODES)('$mode', ({ browser, config }) => {
    async function visit(action, routes = {}) {
      const item = { label: 'Page', actions: [{ label: 'Send', href: '/v1/send', ...action }] };
      const body = JSON.stringify(item).replace('"LONG"', '9007199254740993');
      const { api, site } = await startMounted(
        {
          '/v1/page': reply(body, { 'content-type': 'application/vnd.hyper-item+json' }),
          '/v1/send': reply('', {}, 204),
          ...routes,
        },
        config,
      );
      const page = await open(`${site.url}/app/page`, browser);
      return { api, page, form: await openForm(page, 'Send') };
    }

    async function submit(action, file) {
      const { api, page, form } = await visit(action);
      await form.getByLabel('Price').fill('2.25');
      await form.getByLabel('On', { exact: true }).check();
      await form.getByLabel('Off').uncheck();
      await form.getByLabel('Size').selectOption('Two');
      await form.getByLabel('Tags 2').fill('b');
      await form.getByLabel('cold').check();
      // What was entered survives being drawn again.
      await press(page, form, 'Add another');
      if (file) await form.getByLabel('File').setInputFiles(file);
      await press(page, form, 'Send');
      expect(page.url()).toMatch(/\/app\/page$/);
      expect(api.to('/v1/send')).toHaveLength(1);
      return api.to('/v1/send')[0];
    }

    it('sends JSON with the declared names and types', async () => {
      const sent = await submit({ method: 'PUT', encoding: 'application/json', parameters: PARAMETERS });
      expect([sent.method, sent.headers['content-type']]).toEqual(['PUT', 'application/json']);
      expect(sent.body.toString()).toBe(
        '{"id":9007199254740993,"meta":{"a":[null]},"lines":"a\\nb","price":2.25,"blank":null,"code":"007","on":true,' +
          '"off":false,"size":2,"fixed":5,"none":[],"tags":["a","b"],"tone":"cold","when":"2020-01-02T03:04:05Z",' +
          `"zoned":"2020-01-02T03:04:05+01:00","note":"\\nfirst",${ODD_NAMES.map((name) => `"${name}":"v"`)}}`,
      );
    });

    it('sends them URL-encoded', async () => {
      const encoding = 'application/x-www-form-urlencoded';
      const sent = await submit({ method: 'DELETE', encoding, parameters: PARAMETERS });
      expect([sent.method, sent.headers['content-type']]).toEqual(['DELETE', encoding]);
      expect([...new URLSearchParams(sent.body.toString())]).toEqual(AS_TEXT);
    });

    it('sends them as multipart, with a file', async () => {
      const files = [
        { name: 'up[0]', label: 'File', type: 'file' },
        { name: 'unused', type: 'file' },
      ];
      const action = {
        method: 'PATCH',
        encoding: 'multipart/form-data',
        parameters: [...files, ...PARAMETERS],
      };
      const sent = await submit(action, {
        name: 'ü.txt',
        mimeType: 'text/plain',
        buffer: Buffer.from('hi\n'),
      });
      expect([sent.method, await multipartFields(sent)]).toEqual([
        'PATCH',
        [['up[0]', ['ü.txt', 'hi\n']], ...AS_TEXT],
      ]);
    });

    it('sends a GET as a query', async () => {
      const parameters = [{ name: 'a b' }, { name: 'c', type: 'checkbox' }];
      const action = { method: 'GET', href: '/v1/find?k=1', parameters };
      const { api, page, form } = await visit(action, { '/v1/find': [] });
      await form.getByLabel('a b').fill('x&y');
      await press(page, form, 'Send');
      expect(api.to('/v1/find').map(({ url }) => url)).toEqual(['/v1/find?k=1&a+b=x%26y&c=false']);
    });

    it('keeps the type of a related option, and a password only where the page stays', async () => {
      const parameters = [
        { name: 'secret', type: 'password' },
        { name: 'make', type: 'select', related: '/v1/makes' },
        { name: 'model', type: 'select', related: '/v1/makes/{make}', dependencies: ['make'] },
        { name: 'colour', type: 'select', related: '/v1/broken' },
      ];
      const routes = {
        '/v1/makes': [{ label: 'Kite', value: 7 }],
        '/v1/makes/7': [{ label: 'Mini', value: true }],
      };
      const { api, page, form } = await visit({ parameters }, routes);
      await form.getByLabel('Secret').fill('hunter2');
      await pick(page, form.getByLabel('Make'), 'Kite');
      await form.getByLabel('Model').selectOption('Mini');
      await form.getByLabel('Colour').fill('red');
      await press(page, form, 'Send');
      const secret = browser.javaScriptEnabled === false ? '' : 'hunter2';
      expect(JSON.parse(api.to('/v1/send')[0].body)).toEqual({ secret, make: 7, model: true, colour: 'red' });
    });
  });

  it('stays as it is when drawing it again fails', async () => {
    const parameters = [{ name: 'tags', multiple: true }];
    const item = hyperItem({ label: 'Page', actions: [{ label: 'Send', href: '/v1/send', parameters }] });
    const { api, site } = await startMounted({ '/v1/page': item });
    const page = await open(`${site.url}/app/page`);
    const form = await openForm(page, 'Send');
    await form.getByLabel('Tags').fill('typed');
    api.routes['/v1/page'] = json({}, {}, 500);
    await Promise.all([page.waitForResponse('**/app/page'), form.getByText('Add another').click()]);
    await htmxIdle(page);
    expect(await form.getByLabel('Tags').inputValue()).toBe('typed');
  });

  it('has every attribute, works by keyboard, and is accessible when refused', async () => {
    const action = { label: 'Send', href: '/v1/send', description: 'All of it', parameters: PARAMETERS };
    const { site } = await startMounted({
      '/v1/page': hyperItem({ label: 'Page', actions: [action] }),
      '/v1/send': json({ title: 'No', errors: { price: ['Too dear'] } }, {}, 422),
    });
    const page = await open(`${site.url}/app/page`);
    await andSettle(page, async () => {
      for (const key of ['Tab', 'Enter', 'Tab', 'Enter']) await page.keyboard.press(key);
    });
    await page.locator('[role=alert]:focus').waitFor();
    for (const selector of [
      '[type=number][min="0"][max="9"][aria-invalid]',
      '[pattern="\\\\d+"][maxlength="3"][size="4"][readonly]',
      'textarea[rows="2"][cols="20"]',
      'optgroup[label=G]',
    ]) {
      expect(await page.locator(selector).count(), selector).toBe(1);
    }
    expect(await axeViolations(page)).toEqual([]);
  });
});
