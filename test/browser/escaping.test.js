// Chromium judges styles and frames, and htmx itself its own attributes.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { carried, CARRIERS, hostile } from '../engine/carriers.js';
import { useBrowser } from '../support/browser.js';
import { describeWith } from '../support/needs.js';

const require = createRequire(import.meta.url);
const HTMX = { 2: require.resolve('htmx2/dist/htmx.js'), 4: require.resolve('htmx.org/dist/htmx.js') };

const numRuns = Number(process.env.ESCAPING_RUNS ?? 40);
const TEXTS = [
  ["D'Arcy & Co", 'x","plan":"gold', 'js:f()', ' javascript:f()', 'red; position: fixed', 'red } p { top: 0'],
  ['a[f()]', "'] , click[f()", 'url(/leak)', 'js'],
  // No attribute or style can hold a NUL.
  fc.sample(hostile, { seed: 1, numRuns }).filter((text) => !text.includes('\0')),
].flat();

/** `[value, html]` for each text, carried in each way by turns. */
function pagesFor(source, texts = TEXTS) {
  const pages = Object.values(CARRIERS).map((carrier) => carried(source, carrier));
  return texts.map((v, index) => [v, pages[index % pages.length]({ v })]);
}

describeWith('chromium', 'a value, as a browser reads it', () => {
  const open = useBrowser();
  let origin;
  const server = createServer((request, response) => {
    const version = request.url.slice(1);
    // Whatever a value might make of a page, it can reach only this server.
    response.writeHead(200, {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': "default-src 'self' 'unsafe-inline' 'unsafe-eval'",
    });
    response.end(
      HTMX[version]
        ? `<script>${readFileSync(HTMX[version], 'utf8').replaceAll('</script', '<\\/script')}</script><body>`
        : '',
    );
  });
  beforeAll(async () => {
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    origin = `http://127.0.0.1:${server.address().port}`;
  });
  afterAll(() => void server.close());

  /** What `read` finds in the document that each HTML makes. */
  async function readEach(pages, read) {
    const page = await open(origin);
    const documents = await page.evaluateHandle(
      (list) => list.map(([, html]) => new DOMParser().parseFromString(html, 'text/html')),
      pages,
    );
    return documents.evaluate(read);
  }

  it.each([
    '<p style="color: «{{ v }}»; left: 1px">',
    '<p style="«color: {{ v }}{{ v }}; left: 1px»">',
    '<p style="/* «{{ v }}» */ left: 1px">',
    '<p style="top: calc(«{{ v }}»); left: 1px">',
  ])('adds no declaration to %s, and takes none away', async (source) => {
    const found = await readEach(pagesFor(source), (all) =>
      all.map((each) => [...each.body.firstChild.style].filter((name) => name !== 'color').join()),
    );
    expect(new Set(found)).toEqual(new Set(['left']));
  });

  it.each([
    '<style>a { background: «{{ v }}» } b { left: 1px }</style>',
    '<style>«#a-{{ v }} { } b { left: 1px }»</style>',
  ])('adds no rule and no URL to %s', async (source) => {
    const found = await readEach(pagesFor(source), (all) =>
      all.map((each) =>
        [...each.styleSheets[0].cssRules]
          .map(({ style }) => style.left + /url\(/.test(style.backgroundImage))
          .join(),
      ),
    );
    expect(new Set(found)).toEqual(new Set(['false,1pxfalse']));
  });

  it.each([
    '<style>a { content: "«{{ v }}»" }</style>',
    "<style>«a { content: '{{ v }}' }»</style>",
    '<a style="content: &quot;«{{ v }}»&quot;">',
  ])('is the text of the string in %s', async (source) => {
    const found = await readEach(pagesFor(source), (all) =>
      all.map((each) => (each.styleSheets[0]?.cssRules[0] ?? each.body.firstChild).style.content),
    );
    const unescaped = found.map((css) =>
      css
        .slice(1, -1)
        .replace(
          /\\(?:([\da-f]+) |(.))/g,
          (_, hex, plain) => plain ?? String.fromCodePoint(parseInt(hex, 16)),
        ),
    );
    expect(unescaped).toEqual(TEXTS);
  });

  it('is text in a frame', async () => {
    const texts = TEXTS.filter((text) => !text.includes('\r'));
    const found = await readEach(pagesFor('<iframe srcdoc="«<p>{{ v }}</p>»"></iframe>', texts), (all) =>
      all.map(
        (each) => new DOMParser().parseFromString(each.body.firstChild.srcdoc, 'text/html').body.textContent,
      ),
    );
    expect(found).toEqual(texts);
  });

  describe.each([2, 4])('with htmx %i', (version) => {
    /** Clicks each button, and gives what htmx would have sent, asked and run. */
    async function clickEach(attributes, texts) {
      const pages = pagesFor(`<button hx-post="/notes" ${attributes}></button>`, texts);
      const page = await open(`${origin}/${version}`);
      return page.evaluate(async (list) => {
        let seen;
        window.f = () => (seen.ran = true);
        window.keep = (value) => (seen.kept = value);
        window.confirm = (question) => (seen.asked = question);
        const record = (event) => {
          const { formData, ctx } = event.detail;
          seen.sent = Object.fromEntries(formData ?? ctx.request.body);
        };
        for (const name of ['htmx:configRequest', 'htmx:config:request'])
          document.addEventListener(name, record);
        for (const name of ['htmx:beforeRequest', 'htmx:before:request'])
          document.addEventListener(name, (event) => event.preventDefault());
        const results = [];
        for (const [, html] of list) {
          results.push((seen = {}));
          document.body.innerHTML = html;
          window.htmx.process(document.body);
          document.body.firstChild.click();
          await new Promise((resolve) => setTimeout(resolve));
        }
        return results;
      }, pages);
    }

    const SENDING = [
      `hx-vals='{"plan":"free","note":"«{{ v }}»"}'`,
      `data-hx-vals='«{"plan":"free","note":{{ v }}}»'`,
      `hx-vals="js:{plan: 'free', note: '«{{ v }}»'}"`,
      `hx-vals='«{{ { plan: "free", note: v } | json }}»'`,
      ...(version === 2
        ? [`hx-vars="plan: 'free', note: «{{ v }}»"`, `hx-vals='"plan":"free","note":"«{{ v }}»"'`]
        : [`hx-vals:inherited="plan:free note:«{{ v }}»"`, `hx-vals="plan:free, note:'«{{ v }}»'"`]),
    ];
    it.each(SENDING)('is sent as it is by %s', async (attributes) => {
      expect(await clickEach(attributes)).toEqual(TEXTS.map((note) => ({ sent: { plan: 'free', note } })));
    });

    it.each([
      `hx-vals='"plan":"free","note":"«{{ v }}»"'`,
      `hx-vals='"plan":"free","note":«{{ v | json }}»'`,
    ])('adds no field to %s', async (attributes) => {
      for (const { sent } of await clickEach(attributes))
        expect(sent).toEqual({ plan: 'free', note: expect.any(String) });
    });

    const RUNNING = [
      `hx-on:click="keep('«{{ v }}»')"`,
      `hx-trigger="click[keep('«{{ v }}»')]"`,
      `hx-trigger="click[keep(«{{ v | json }}»)], keyup"`,
      version === 2
        ? `data-hx-on-click="keep(«{{ v }}»)"`
        : `hx-on="click -> keep('«{{ v }}»'); keyup -> f()"`,
    ];
    it.each(RUNNING)('reaches the code of %s as it is', async (attributes) => {
      const results = await clickEach(attributes);
      expect(results.map(({ kept, ran }) => ran ?? kept)).toEqual(TEXTS);
    });

    it('is the question of hx-confirm', async () => {
      const texts = TEXTS.filter((text) => !text.includes('\r'));
      const results = await clickEach('hx-confirm="«{{ v }}»"', texts);
      expect(results.map(({ asked, ran }) => ran ?? asked.trim())).toEqual(texts.map((text) => text.trim()));
    });

    it.each([
      ['hx-vals="«{{ v }}»"', ['js:{a: f()}', ' javascript:a: f()']],
      ['hx-headers="«{{ v }}»"', ['js:{a: f()}']],
      ['hx-confirm="«{{ v }}»:f()"', ['js', 'javascript']],
      ['hx-confirm="«{{ v[0] }}{{ v.slice(1) }}»"', ['js:f()']],
      ['hx-trigger="«{{ v }}»"', ['click[f()]']],
      ['hx-trigger="click delay:«{{ v }}»"', ['0s, click[f()]']],
      ...(version === 4
        ? [
            ['hx-config="«{{ v }}»"', ['action:js:f()', '{"action":"\\u006as:f()"}']],
            ['hx-action="«{{ v }}»"', ['js:f()']],
          ]
        : []),
    ])('runs nothing from %s', async (attributes, texts) => {
      expect((await clickEach(attributes, texts)).filter(({ ran }) => ran)).toEqual([]);
    });
  });
});
