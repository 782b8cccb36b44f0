import fc from 'fast-check';
import { parseFragment } from 'parse5';
import { describe, expect, it } from 'vitest';
import { render } from './rendering.js';

const files = { url: '{{ a }}{{ b }}', attribute: 'href="{{ a }}{{ b }}"' };

/** The attributes of the last element, as a browser reads them. */
function attributesOf(html) {
  const element = parseFragment(html).childNodes.findLast((node) => node.attrs);
  return Object.fromEntries(element.attrs.map(({ name, value }) => [name, value]));
}

const fromPieces = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 4 }).map((list) => list.join(''));

const LINKS = [
  '<a href="{{ a }}{{ b }}">',
  "<A HREF = '{{ a ~ b }}'>",
  '<a href={{ a }}{{ b }}>',
  '<a href=" {{ a }}\n{{ b }}">',
  '<a href="{{ a }}:{{ b }}">',
  '<a href="{{ a }}&{{ b }}">',
  '<a href="java{{ a }}{{ b }}">',
  '<a href="{{ (a ~ b) | safe }}">',
  '<a href="{{ (a ~ b) | escape }}">',
  '<a href="{% if not a %}/{% endif %}{{ a }}{{ b }}">',
  '<a href="{% for part in [a, b] %}{{ part }}{% endfor %}">',
  '<a {% if a %}href{% else %}title{% endif %}="{{ a }}{{ b }}">',
  '<a {% if a %}href="{% else %}title="{% endif %}{{ a }}{{ b }}">',
  '<a title="a>b" {% for k, v in { href: a ~ b } %}{{ k }}="{{ v }}"{% endfor %}>',
  '<a href="{% include "url" %}">',
  '<a {% include "attribute" %}>',
  '<a href="{% block url %}{{ a }}{{ b }}{% endblock %}">',
  '<a href="{% slot "url" %}{{ a }}{{ b }}{% endslot %}">',
  '{% macro m() %}{{ a }}{{ b }}{% endmacro %}<a href="{{ m() }}">',
  '{% macro m() %} href="{{ a }}{{ b }}"{% endmacro %}<a{{ m() }}>',
  '{% macro m() %}<a href="{{ a }}{{ b }}">{% endmacro %}{{ m() }}',
  '{% set link %}<a href="{{ a }}{{ b }}">{% endset %}{{ link | safe }}',
  '<!-- " <b --><script>a<b; "</script><{{ "a" }} href="{{ a }}{{ b }}">',
  '<svg><style/><script href="a.js" /><title/></svg><a href="{{ a }}{{ b }}">',
  '<?note <script><svg><![CDATA[<!--]]></svg><a href="{{ a }}{{ b }}">',
  '<title>The <script> tag</title><xmp><!--</xmp><a href="{{ a }}{{ b }}">',
  '<{% if 1 %}textarea{% endif %}></{% if 1 %}textarea{% endif %}><a href="{{ a }}{{ b }}">',
];

describe('a value in a URL attribute', () => {
  const junk = fromPieces('', ' ', '\t', '\n', '\x01');
  const spellings = fc.constantFrom(
    'javascript:',
    'JaVaScRiPt:',
    'java\tscript:',
    'script:',
    'vbscript:',
    'data:text/html,',
    'data:image/svg+xml,',
    '&#106;avascript:',
    '#106;avascript:',
    'javascript&colon;',
    'javascriptcolon;',
    'javascript&#x3a',
    'javascript',
  );

  it.each(LINKS)('brings no script to %j', (source) => {
    const property = fc.property(junk, spellings, fc.nat(12), (lead, scheme, cut) => {
      const url = `${lead}${scheme}go()`;
      const { href = '' } = attributesOf(
        render(source, { a: url.slice(0, cut), b: url.slice(cut) }, { files }),
      );
      expect(URL.parse(href, 'https://site.test')?.protocol ?? 'none').toMatch(/^(?:https:|about:|none)$/);
    });
    fc.assert(property, {
      seed: 1,
      numRuns: 150,
      examples: [
        ['', 'javascriptcolon;', 10],
        ['', '#106;avascript:', 0],
        ['', 'javascript', 10],
      ],
    });
  });

  it.each(['src', 'action', 'formaction', 'xlink:href', 'poster', 'hx-get', 'data-hx-post'])(
    'is guarded in %s',
    (name) => {
      expect(render(`<x ${name}="{{ a }}">`, { a: 'javascript:go()' })).toBe(
        `<x ${name}="about:invalid#blocked">`,
      );
    },
  );

  it.each([
    'https://a.test/b?c=d:e',
    'mailto:a@b.test',
    'tel:+1',
    '/a:b',
    '//a.test',
    '?q=a:b',
    '#a',
    'a/b:c',
    'a b',
    'a&b=c',
    '',
    'data:image/png;base64,AA==',
  ])('may be %j', (a) => {
    expect(attributesOf(render('<a href="{{ a }}">', { a })).href).toBe(a);
    expect(attributesOf(render('<a href={{ a }} id=x>', { a })).href).toBe(a);
  });

  it.each([
    ['<a href="slack://open?team={{ a }}">', '<a href="slack://open?team=javascript:x">'],
    ['<a href="{% if a %}slack:{% endif %}{{ a }}">', '<a href="slack:javascript:x">'],
    [
      '<a href="/go/{{ a }}" title="{{ a }}">{{ a }}',
      '<a href="/go/javascript:x" title="javascript:x">javascript:x',
    ],
    ['<a {{ "title" }}="{{ a }}">', '<a title="javascript:x">'],
    ['<textarea><a href="{{ a }}"></textarea>', '<textarea><a href="javascript:x"></textarea>'],
  ])('is left alone where it gives no scheme: %s', (source, expected) => {
    expect(render(source, { a: 'javascript:x' })).toBe(expected);
  });
});

describe('a value in a tag', () => {
  const values = fromPieces(' ', '\t', '\n', '\f', '>', '"', "'", '=', '`', '/', 'onclick', 'a', '&');

  it.each([
    '<input value={{ a }} title="{{ b }}">',
    '<input value={% if a %}{{ a }}{% else %}{{ "" }}{% endif %}\ntitle="{{ b }}">',
    '<input title={{ b }} value={{ a | escape }}>',
    '{% macro m() %}{{ a }}{% endmacro %}<input value={{ m() }} title={{ b }}>',
    '<input {% block rest %}value={{ a }} title="{{ b }}"{% endblock %}>',
    '<input{% slot "rest" %} value={{ a }} title={{ b }}{% endslot %}>',
  ])('cannot end the unquoted attribute of %j', (source) => {
    const property = fc.property(values, values, (a, b) => {
      expect(attributesOf(render(source, { a, b }))).toEqual({ value: a, title: b });
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it.each([
    '<p {{ a }}>',
    '<p {{ a | escape }}>',
    '<p {{ a | forceescape | trim | truncate(99) }}>',
    '<p {% block rest %}{{ a }}{% endblock %}>',
  ])('cannot give an attribute a value in %j', (source) => {
    expect(Object.values(attributesOf(render(source, { a: 'hidden onclick=go()' })))).toEqual(['', '']);
  });
});

describe('the json filter', () => {
  const data = { text: '</script><!-- \' " & \\ \u2028', list: [1, null, true] };

  it('is JSON in a script, and cannot end it', () => {
    const [script, ...rest] = parseFragment(
      render('<script>{{ data | json }}</script>', { data }),
    ).childNodes;
    expect(JSON.parse(script.childNodes[0].value)).toEqual(data);
    expect(rest).toEqual([]);
  });

  it.each(['"{{ data | json }}"', "'{{ data | json }}'", '{{ data | json }}', "'{{ data | json | safe }}'"])(
    'is JSON in the attribute %s',
    (value) =>
      expect(JSON.parse(attributesOf(render(`<p hx-vals=${value}>`, { data }))['hx-vals'])).toEqual(data),
  );

  it('is escaped after a title that mentions a script', () => {
    const html = render('<title><script></title><p title="{{ data | json }}">', { data });
    expect(JSON.parse(attributesOf(html).title)).toEqual(data);
  });

  it('is JSON after text that only resembles the end of the script', () => {
    expect(render('<script>"</scripts>";{{ "a" | json }}</script>')).toBe(
      '<script>"</scripts>";"a"</script>',
    );
  });

  it('gives null for what is missing', () => {
    expect(render('<script>{{ nothing | json }}</script>')).toBe('<script>null</script>');
  });
});
