import fc from 'fast-check';
import { parseFragment } from 'parse5';
import { describe, expect, it } from 'vitest';
import { failureOf, render } from './rendering.js';

const html = (text, options) => render('{{ text | markdown }}', { text }, options);
const elementsIn = (node) =>
  (node.childNodes ?? []).flatMap((child) => (child.tagName ? [child, ...elementsIn(child)] : []));
const ELEMENTS =
  /^(?:p|h[1-6]|em|strong|a|img|code|pre|blockquote|[uo]l|li|hr|br|table|t(?:head|body|[rhd]))$/;
const ATTRIBUTES = ['href', 'src', 'alt', 'title', 'class', 'start', 'align'];
const HOLDERS =
  '{% macro m() %}{{ text | markdown }}{% endmacro %}{% set s %}{{ text | markdown }}{% endset %}';

describe('the markdown filter', () => {
  it.each([
    ['# a\n## b\n# c', 2, '232'],
    ['### a\n###### b\n#### c\n# d', 2, '2332'],
    ['# a\n## b\n> ### c', 5, '566'],
  ])('ranks the headings of %j from level %d', (text, top, levels) => {
    const made = render('{{ text | markdown(topHeading=top) }}', { text, top });
    expect([...made.matchAll(/<h(\d)>\w<\/h\1>/g)].map(([, level]) => level).join('')).toBe(levels);
  });

  it('refuses a topHeading that is no level', () => {
    expect(failureOf('{{ "# a" | markdown(topHeading="2 onclick") }}').message).toContain('from 1 to 6');
  });

  it.each([
    [
      '# Hi\r\n\r\n*a* **b** `<c>`',
      '<h1>Hi</h1>\n<p><em>a</em> <strong>b</strong> <code>&lt;c&gt;</code></p>\n',
    ],
    ['[a](/b?c=1&d=2 "e")', '<p><a href="/b?c=1&amp;d=2" title="e">a</a></p>\n'],
    ['<mailto:a@b.test>', '<p><a href="mailto:a@b.test">mailto:a@b.test</a></p>\n'],
    ['```js\n1 < 2\n```', '<pre><code class="language-js">1 &lt; 2\n</code></pre>\n'],
    ['~~a~~ "b" -- www.c.test', '<p>~~a~~ &quot;b&quot; -- www.c.test</p>\n'],
    ['<script>alert(1)</script>', '<p>&lt;script&gt;alert(1)&lt;/script&gt;</p>\n'],
    ['{{ 1 + 1 }}', '<p>{{ 1 + 1 }}</p>\n'],
    [7, '<p>7</p>\n'],
    [null, ''],
    [undefined, ''],
  ])('reads %j', (text, expected) => {
    expect(html(text)).toBe(expected);
  });

  it('draws tables, and aligns them without a style', () => {
    expect(html('a | b\n:-: | -\n1 | 2').replaceAll('\n', '')).toBe(
      '<table><thead><tr><th align="center">a</th><th>b</th></tr></thead>' +
        '<tbody><tr><td align="center">1</td><td>2</td></tr></tbody></table>',
    );
  });

  it.each([
    '[a](javascript:alert(1))',
    '[a](JaVa&#115;cript:alert(1))',
    '[a][b]\n\n[b]: vbscript:x',
    '<ms-msdt:/id>',
    '[a](file:///etc/passwd)',
    '![a](data:image/svg+xml;base64,AAAA)',
    '[a](data:text/html,x)',
  ])('makes no link of %j', (text) => {
    expect(html(text)).not.toMatch(/<a|<img/);
  });

  it('gives only harmless elements, attributes and schemes, whatever the text', () => {
    const pieces = [
      ...'[]()<>!*_`"\'\\|-#: \n\t'.split(''),
      ...'javascript: java\tscript: &#106; &colon; http://a onclick=x <b> ``` a'.split(' '),
    ];
    const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 25 }).map((all) => all.join(''));
    fc.assert(
      fc.property(texts, texts, (before, url) => {
        for (const { tagName, attrs } of elementsIn(parseFragment(html(`${before}[a](${url})`)))) {
          expect(tagName).toMatch(ELEMENTS);
          for (const { name, value } of attrs) {
            expect(ATTRIBUTES).toContain(name);
            if (name === 'href' || name === 'src')
              expect(URL.parse(value, 'http://site')?.protocol ?? 'http:').toBe('http:');
          }
        }
      }),
      { seed: 13, numRuns: 500 },
    );
  });

  it('is the text of its HTML in an attribute or a script', () => {
    const text = "<img onerror=x> it's [a](b)";
    const [element] = elementsIn(parseFragment(render('<i title="{{ text | markdown | trim }}">', { text })));
    expect(element.attrs).toEqual([{ name: 'title', value: html(text).trim() }]);
    const placed =
      '<{{ "i" if text else "b" }} {% if text %}title="{% else %}>{% endif %}{{ text | markdown }}">';
    expect(elementsIn(parseFragment(render(placed, { text })))[0].attrs).toHaveLength(1);
    const script = render("<script>'{{ text | markdown }}'</script>", { text }).slice(8, -9);
    // oxlint-disable-next-line no-eval
    expect(eval(script)).toBe(html(text));
    expect(render('<i title="{{ "*a* & b" | markdown | striptags }}">')).toBe('<i title="a &amp; b">');
  });

  it.each([
    '{{ text | markdown }}',
    '{{ text | markdown | striptags }}',
    '{{ text | markdown | replace("<", "(") }}',
    '{{ m() }}',
    '{{ m() | trim }}',
    '{{ m() | striptags }}',
    '{{ s | safe }}',
    '{% include "part" %}',
    '{% block b %}{{ text | markdown }}{% endblock %}',
    '{% slot "filled" %}{% endslot %}',
  ])('stays in its attribute as %s', (printed) => {
    const text = `it' onclick='x [a](onfocus=y//)`;
    const options = { files: { part: '{{ text | markdown }}' }, slots: { filled: html(text) } };
    for (const quote of `"'`) {
      const page = render(`${HOLDERS}<i title=${quote}${printed}${quote}>`, { text }, options);
      expect(elementsIn(parseFragment(page)).map(({ attrs }) => attrs.length)).toEqual([1]);
    }
  });

  it.each(['{{ text | markdown }}', '{{ m() }}'])('stays in an attribute of inner HTML as %s', (printed) => {
    const text = '[a](onfocus=y//)';
    const outer = (source) => elementsIn(parseFragment(render(HOLDERS + source, { text })))[0];
    const inner = `<i title="${printed}">`;
    for (const document of [
      outer(`<script type="text/template">${inner}</script>`).childNodes[0].value,
      outer(`<iframe srcdoc='${inner}'></iframe>`).attrs[0].value,
    ])
      expect(elementsIn(parseFragment(document))[0].attrs).toEqual([{ name: 'title', value: html(text) }]);
  });

  it('makes no element of the tags that a text writes about', () => {
    const script = render(`${HOLDERS}<script>"{{ s }}"</script>`, { text: '<img>' }).slice(8, -9);
    expect(JSON.parse(script)).toBe('<p>&lt;img&gt;</p>\n');
    expect(render('{{ "gmi" | markdown | reverse }}')).not.toContain('<');
  });

  it.each([
    'text | markdown | truncate(24, true)',
    'm() | truncate(24, true)',
    's | truncate(24, true) | safe',
  ])('leaves no tag open after %s', (printed) => {
    const model = { text: 'Go [a](https://a.test/a-long-path)', title: ' onclick=x ' };
    expect(render(`${HOLDERS}{{ ${printed} }}<i title="{{ title }}">`, model)).toBe(
      '<p>Go <i title=" onclick=x ">',
    );
  });

  it.each([
    ['marks', '*'.repeat(1e5) + 'a'],
    ['lines', '\n'.repeat(1e6)],
    ['one URL used often', `[a]: /${'b'.repeat(50_000)}\n\n${'[a] '.repeat(2000)}`],
    [
      'cells that are left out',
      `${'|a'.repeat(250)}\n${'|-'.repeat(250)}\n${'a\n'.repeat(250)}\n`.repeat(50),
    ],
  ])('keeps to limits.renderBytes with %s', (_, text) => {
    expect(failureOf('{{ text | markdown }}', { text }, { renderBytes: 8e6 })).toMatchObject({
      kind: 'budget',
      message: expect.stringContaining('limits.renderBytes'),
    });
  });

  it('stops at limits.renderMs', () => {
    expect(
      failureOf('{{ text | markdown }}', { text: '![a'.repeat(3e4) }, { renderMs: 1 }).message,
    ).toContain('took longer than 1 ms');
  });
});
