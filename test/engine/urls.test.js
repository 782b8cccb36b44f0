// parse5 reads the HTML, and Node's URL parser the address in it.
import fc from 'fast-check';
import { parseFragment } from 'parse5';
import { describe, expect, it } from 'vitest';
import { carried, CARRIERS, hostile } from './carriers.js';
import { render, renderStock } from './rendering.js';

const numRuns = Number(process.env.ESCAPING_RUNS ?? 40);
const SITE = 'https://site.test';

const attributesOf = (html) => parseFragment(html).childNodes[0].attrs;
const urlOf = (html) => new URL(attributesOf(html)[0].value, `${SITE}/here/`);

function forEveryCarrier(source, texts, check) {
  for (const [way, carrier] of Object.entries(CARRIERS)) {
    const page = carried(source, carrier);
    const property = fc.property(texts, texts, (v, w) => void check(page({ v, w }), v, w, way));
    fc.assert(property, { seed: 1, numRuns });
  }
}

const climbing = fc
  .array(
    fc.constantFrom('.', '..', '%2e', '%2E', '%2', 'e', '/', '\\', '?', '#', '\t', ' ', 'a', '@', '?a=1'),
    { maxLength: 4 },
  )
  .map((list) => list.join(''));

describe('a value in a URL', () => {
  it.each([
    '<a href="/find?q=«{{ v }}»&page=2">',
    '<a href="«/find?page=2&amp;q={{ v }}»">',
    '<a href=/find?page=2&q=«{{ v }}»>',
    '<a «hx-get="{{ "/find?page=2" | trim }}&q={{ v | escape }}"»>',
    '<a data-hx-query="/find{{ "?" }}q=«{{ v | urlencode }}»&page=2#top">',
    '<form action="?«{{ { q: v } | urlencode }}»&page=2">',
  ])('is one parameter of %s', (source) => {
    forEveryCarrier(source, hostile, (html, v, _, way) => {
      expect(Object.fromEntries(urlOf(html).searchParams), way).toEqual({ q: v, page: '2' });
    });
  });

  it.each([
    '<a href="/«{{ v }}»">',
    '<a href="/«{{ v }}{{ w }}»">',
    '<a href="«/{{ v }}/{{ w }}»">',
    '<a href="/«{{ v }}»/other.test">',
    '<a href="https://site.test«{{ v }}{{ w }}»">',
  ])('stays on the site in %s', (source) => {
    forEveryCarrier(source, climbing, (html, _v, _w, way) => expect(urlOf(html).origin, way).toBe(SITE));
  });

  it.each([
    '<a hx-post="/notes/«{{ v }}»/star">',
    '<a hx-post="/notes/«{{ v }}{{ w }}»/star">',
    '<a href="«/notes/{{ v }}/{{ w }}/star»?a=1">',
    '<a href="/notes/«{{ v }}»{% if true %}/star{% endif %}">',
    '<a href="{{ "/notes" | trim }}/«{{ v }}.{{ w }}»/star">',
  ])('stays between the written parts of %s', (source) => {
    forEveryCarrier(source, climbing, (html, _v, _w, way) => {
      expect(urlOf(html).pathname, way).toMatch(/^\/notes\/.*\/star$/);
    });
  });

  it('does not climb out of a path that it ends', () => {
    forEveryCarrier('<a href="/notes/«{{ v }}{{ w }}»">', climbing, (html) => {
      expect(urlOf(html).pathname).toMatch(/^\/notes\//);
    });
  });

  it.each([
    ['/find?q={{ v }}&page=2', 'R&D #4', '/find?q=R%26D%20%234&page=2'],
    ['/find?q={{ v | replace(" ", "+") }}', 'R&D #4', '/find?q=R%26D+%234'],
    ['{% if not v %}{% set v = "&" %}{% endif %}?q={{ v }}', 'a&b', '?q=a%26b'],
    ['/find?{{ v }}=1', 'a=b&c', '/find?a%3Db%26c=1'],
    ['/{{ v }}', '/other.test', '/%2Fother.test'],
    ['/{{ v }}/about', '', '/about'],
    ['/notes/{{ v }}/star', '../account/close?', '/notes/..%2Faccount%2Fclose%3F/star'],
    ['/notes/{{ v }}', '..', '/notes/%252E%252E'],
    ['/diff/{{ v }}..{{ v }}/all', '', '/diff/..-/all'],
    ['/tags/{{ v }}', 'C#', '/tags/C%23'],
    ['/files/{{ v }}', '100%', '/files/100%25'],
    ['https://{{ v }}.site.test/', 'other.test/', 'https://other.test%2F.site.test/'],
    ['mailto:a@b.test?subject={{ v }}', 'a&bcc=c', 'mailto:a@b.test?subject=a%26bcc%3Dc'],
  ])('makes %s and %j into %s', (url, v, expected) => {
    expect(attributesOf(render(`<a href="${url}">`, { v }))[0].value).toBe(expected);
  });

  it.each([
    '{{ url }}',
    '{{ relative }}',
    '{{ base }}{{ path }}',
    '{{ no }}{{ path }}',
    '{{ base }}/{{ rest }}',
    'https://a.test{{ path }}',
    'https://{{ host }}/a',
    '/docs/{{ rest }}',
    '/docs/{{ name }}.{{ word }}',
    '../{{ name }}',
    '/static/{{ "./" ~ word }}',
    '/a?{{ query }}',
    '/a?b=1&{{ query }}',
    '/a{{ search }}',
    '/a{{ search }}{{ "&" if search else "?" }}c=1',
    '?page={{ 2 }}{{ more }}',
    '?q={{ word }}{{ "&s=" ~ word if word }}',
    '{{ url }}&q={{ name }}#{{ name }}',
    '/a/{{ text | urlencode }}?q={{ text | urlencode }}',
    '?q={{ text | urlencode | replace("%20", "+") }}',
    '{% set q = text | urlencode %}?q={{ q }}&next={{ rest | truncate(3, true, "") }}',
    '?q={{ name | replace(" ", "+") | lower }}&r={{ name.split(" ").join("+") }}',
    '{% set sep = "&" if "?" in url else "?" %}{{ url }}{{ sep }}page=2',
    '{% set sep = "&" if "?" in base else "?" %}{{ base }}{{ sep }}page=2',
    '{% set amp = joiner("&") %}?{% for key in ["a", "b"] %}{{ amp() }}{{ key }}={{ word }}{% endfor %}',
    'tel:{{ "+1 23" | trim }}',
  ])('keeps its bytes in %s', (url) => {
    const model = {
      url: 'https://a.test/b%20c?d=1&e=%2F',
      relative: '../a?b#c',
      base: 'https://a.test/v1',
      path: '/b/c?d=1&e=2#f',
      rest: 'a/b.html?c=1#d',
      host: 'a.test:8080',
      name: 'Zoë K',
      word: 'pdf',
      query: 'a=1&b=x%20y+z',
      search: '?a=1&b=2',
      more: '&a=1',
      text: 'R&D #4 100%',
    };
    expect(render(`<a href="${url}">`, model)).toBe(renderStock(`<a href="${url}">`, model));
  });

  it.each([
    '<meta http-equiv="refresh" content="0; url=«{{ v }}»">',
    '<meta content="0;URL=\'«{{ v }}»\'" http-equiv="Refresh">',
    '<meta http-equiv="refresh" content="«{{ "0;" ~ v }}»">',
    '<img srcset="a.png 1x, «{{ v }}» 2x">',
    '<img srcset="«{{ "a.png, b.png 2x," ~ v }}»">',
    '<link imagesrcset="a.png 1x,«{{ v }}»">',
    '<a ping="/a «{{ v }}»">',
    '<svg><set attributeName="href" to="«{{ v }}»"/></svg>',
    '<svg><animate values="/a;«{{ v }}»" attributeName="xlink:href"/></svg>',
    '<p style="background: url(«{{ v }}»)">',
    '<style>@import "«{{ v }}»";</style>',
    '<p hx-action:inherited="«{{ v }}»">',
    '<p hx-sse:connect="«{{ v }}»">',
    '<iframe srcdoc="<a href=\'«{{ v }}»\'>"></iframe>',
  ])('brings no script to %s', (source) => {
    for (const [way, carrier] of Object.entries(CARRIERS)) {
      const page = carried(source, carrier);
      expect(page({ v: 'javascript:f()' }), way).toMatch(/^(?!.*javascript).*about:invalid#blocked/);
      expect(page({ v: 'https://a.test/b' }), way).toContain('https://a.test/b');
    }
  });

  it('is one image of a srcset', () => {
    const html = render('<img srcset="{{ v }} 1x, /b/{{ v }} {{ n }}w">', { v: 'a 9x, c,', n: '2, d' });
    expect(html).toBe('<img srcset="a%209x,%20c%2C 1x, /b/a%209x,%20c%2C 2%2C%20dw">');
  });

  it.each([
    '<meta content="{{ v }} | {{ v }}" property="og:title">',
    '<meta content="{{ v }}{% if v %}!{% endif %}" name="description">',
    '<meta content="About {{ v }} and {{ v }}" name="description">',
  ])('is not looked for in %s', (source) => {
    const model = { v: 'Note: 100% sure? Yes, #1' };
    expect(render(source, model)).toBe(renderStock(source, model));
  });

  it("cannot put its own URL in a refresh's delay", () => {
    const html = render('<meta http-equiv="refresh" content="{{ v }};url=/a">', { v: '0;url=/b' });
    expect(attributesOf(html)[1].value.split(';')).toHaveLength(2);
  });
});

describe('a value in HTML that is carried into a tag', () => {
  it.each(['<p «class={{ v }} id={{ w }}»>', '<p class=«{{ v }}» id="{{ w }}">'])(
    'is one attribute of %s',
    (source) => {
      const texts = hostile.filter((text) => !/[\0\r]/.test(text));
      forEveryCarrier(source, texts, (html, v, w, way) => {
        expect(
          attributesOf(html).map(({ value }) => value),
          way,
        ).toEqual([v, w]);
      });
    },
  );
});
