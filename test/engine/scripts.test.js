// parse5 reads the HTML, and V8 the scripts in it.
import { runInThisContext } from 'node:vm';
import fc from 'fast-check';
import { parseFragment } from 'parse5';
import { describe, expect, it } from 'vitest';
import { Decimal } from '../../src/formats/json.js';
import { carried, CARRIERS, hostile } from './carriers.js';
import { render, renderStock } from './rendering.js';

const numRuns = Number(process.env.ESCAPING_RUNS ?? 40);

/** The code in the only element of `html`. */
function codeOf(html) {
  const [element, ...others] = parseFragment(html).childNodes;
  expect(others).toEqual([]);
  if (element.tagName === 'svg') return element.childNodes[0].childNodes.map(({ value }) => value).join('');
  if (element.tagName === 'script') {
    const { value } = element.childNodes[0];
    return element.attrs[0]?.value === 'text/template' ? codeOf(value) : value;
  }
  const [{ name, value }, ...more] = element.attrs;
  expect(more).toEqual([]);
  if (name === 'srcdoc') return codeOf(value);
  return name === 'href' ? decodeURIComponent(new URL(value).href.slice('javascript:'.length)) : value;
}

/** What the code leaves in `a`. */
function resultOf(html) {
  const run = runInThisContext(`(function (f) { let a, b = 4; ${codeOf(html)}\n; return a; })`);
  return run(() => expect.unreachable(html));
}

const SCRIPTS = [
  '<script>a = "«{{ v }}»"</script>',
  "<script>«a = '{{ v }}'»</script>",
  '<script>«a = `{{ v }}`»</script>',
  '<script>a = `$«{{ v }}»`.slice(1)</script>',
  '<script>a = `${ { b: `${ «{{ v }}» }` }.b }`</script>',
  '<script>a = «{{ v }}»\n</script>',
  '<script>a = «{{ v | json }}»</script>',
  '<script>«a = {{ v | dump | safe }}»</script>',
  '<script>a = «{{ [v] | json(2) | indent(2) }}»[0]</script>',
  '<script>a = «{{ [v] | dump | replace("</", "<\\\\/") | safe }}»[0]</script>',
  '<script>«b = "</b>"; a = {{ v }}»</script>',
  '<script>{% set j = [v] | dump %}a = {{ j }}[0]</script>',
  "<script>a = JSON.parse('«{{ v | json }}»')</script>",
  '<script>a = «{{ v | escape }}»</script>',
  '<script>a = "<«{{ v }}»".slice(1)</script>',
  '<script>a = "</«{{ v }}»".slice(2); b = {{ v }}</script>',
  '<script>«/* {{ v }} */ a = "{{ v }}" // {{ v }}»\n</script>',
  "<script>/* *«{{ v }}»/ */ a = {{ v }} // it's\n</script>",
  '<script>«a = /^{{ v }}$/.test({{ v }}) && /{{ v }}/.exec({{ v }})[0]»</script>',
  '<script>if (b) /["\']/.test(b); b = b++ / 2 + "/"; {} /"/; a = «{{ v }}»</script>',
  '<script>b = (b) / 2 + { return: 1 }.return / 2; a = "/«{{ v }}»".slice(1)</script>',
  '<script>«for (let i = 0; i<b && !a; i++) a = "{{ v }}"»</script>',
  '<script>a = {% if v %}"{% else %}[{% endif %}«{{ v }}»{% if v %}"{% else %}]{% endif %}</script>',
  '<SCRIPT {{ "defer" }} type=" Module ">a = "«{{ v }}»"</SCRIPT>',
  '<script type="{{ "text/javascript" | trim }}">a = «{{ v }}»</script>',
  '<svg><script>a = "«{{ v }}»"</script></svg>',
  '<svg><script>a = «{{ v | dump | safe }}»</script></svg>',
  '<p onclick="«a = \'{{ v }}\'»">',
  '<p onclick="a = &quot;«{{ v }}»&quot;">',
  '<p onclick="a = &#x27&«{{ v }}»&apos;.slice(1)">',
  '<p ONCLICK=\'a = "«{{ v | escape }}»"\'>',
  `<p onclick="«{{ "a = '" ~ v ~ "'" }}»">`,
  '{% macro button(code) %}<p onclick="b++; {{ code }}">{% endmacro %}{{ button("a = String(" + v + ")") }}',
  '<p onclick=a=«{{ v }}»>',
  '<p «onclick="a = {{ v }}"»>',
  '<p on{{ "click" }}="a = «{{ v | dump }}»">',
  '<p onclick="a = «{{ v | dump | safe }}»">',
  '<p data-hx-on::after-request="a = \'«{{ v }}»\'">',
  '<a href="javascript:a = \'«{{ v }}»\'">',
  '<a href="javascript:a = %22«{{ v | urlencode }}»%22">',
  '<iframe srcdoc="<script>«a = \'{{ v }}\'»</script>"></iframe>',
  '<iframe srcdoc="<p onclick=&quot;a = \'«{{ v }}»\'&quot;>"></iframe>',
  '<script type="text/template"><p onclick="a = \'«{{ v }}»\'"></script>',
];

describe('a value in a script', () => {
  it.each(SCRIPTS)('arrives as it is in %j', (source) => {
    for (const [way, carrier] of Object.entries(CARRIERS)) {
      const page = carried(source, carrier);
      // Digits are a number there.
      const texts = hostile.filter((v) => !/^\s*[+-]?[\d.]+\s*$/.test(v));
      fc.assert(
        fc.property(texts, (v) => {
          expect(resultOf(page({ v })), way).toBe(v);
        }),
        { seed: 1, numRuns },
      );
    }
  });

  it.each(['application/json', 'application/ld+json', 'importmap'])('keeps JSON valid in %s', (type) => {
    const page = carried(`<script type="${type}">{"{{ v }}": ["{{ v }}", {{ v }}, {{ v | json }}]}</script>`);
    fc.assert(
      fc.property(hostile, (v) => {
        expect(JSON.parse(codeOf(page({ v })))).toEqual({ [v]: [v, v, v] });
      }),
      { seed: 1, numRuns: numRuns * 5 },
    );
  });

  it.each([
    ['{% set c %}{{ v }}{% endset %}<script>a = "{{ c }}"</script>', "D'Arcy & <Co>"],
    [
      '{% set c %}{{ v }}{% endset %}{% set c %}{{ c }}{% endset %}<script>a = {{ c }}</script>',
      "D'Arcy & <Co>",
    ],
    ['{% set c %}a = \'{{ v }}\'{% endset %}<p onclick="{{ c }}">', "D'Arcy & <Co>"],
    ['{% set c %}to {{ v }}{% endset %}<script>a = {{ c }}</script>', "to D'Arcy & <Co>"],
    ['{% set c %}[{{ v }}]{% endset %}<script>a = {{ c }}[0]</script>', "D'Arcy & <Co>"],
    ['<script>a = "{% filter upper %}to {{ v }}{% endfilter %}"</script>', "TO D'ARCY & <CO>"],
    ['<script>{% filter trim %} a = "{{ v }}" {% endfilter %}</script>', "D'Arcy & <Co>"],
    [
      '{% macro m(v) %}\n a =\n{{ v }}\n{% endmacro %}<script>{{ m(v) | trim | indent(2) }}</script>',
      "D'Arcy & <Co>",
    ],
    ['{% macro m(v) %}{{ v }}{% endmacro %}<script>a = "{{ m(v) | upper }}"</script>', "D'ARCY & <CO>"],
    ['{% macro m(v) %}a = {{ v }}{% endmacro %}<p onclick="{{ m(v) | forceescape }}">', "D'Arcy & <Co>"],
    ['{% set c %}to X{% endset %}<script>a = {{ c | replace("X", v) }}</script>', "to D'Arcy & <Co>"],
    [
      '{% macro m(v) %}to {{ v }}{% endmacro %}<script>a = {{ m(v) | truncate(14, true, "") }}</script>',
      "to D'Arcy ",
    ],
    ['<script>a = "{{ v | escape }}"</script>', 'D&#39;Arcy &amp; &lt;Co&gt;'],
    [
      '{% macro m(v) %}<b>{{ v }}</b>{% endmacro %}<script>a = "{{ m(v) }}"</script>',
      '<b>D&#39;Arcy &amp; &lt;Co&gt;</b>',
    ],
    [
      '{% set c %}<b>{{ v }}</b>{% endset %}<script>a = "{{ c }}"</script>',
      '<b>D&#39;Arcy &amp; &lt;Co&gt;</b>',
    ],
    ['<script>a = "C:\\{{ v }}"</script>', "C:\\D'Arcy & <Co>"],
    ['<script>a = {{ "" | trim }}\nb = 1</script>', ''],
    ['<script>a = {{ nothing }}\nb = 1</script>', null],
    ['<script>a = {{ "1,234" | trim }}</script>', '1,234'],
    ['<script>a = /{{ nothing }}/.test("")</script>', true],
  ])('gives %s the right value', (source, expected) => {
    expect(resultOf(render(source, { v: "D'Arcy & <Co>" }))).toBe(expected);
  });

  it.each([
    '<script>a = "<b>«{{ v }}»</b>"</script>',
    '<script>«a = `<b title="${b}">${""}{{ v }}${""}</b>`»</script>',
    '<script>a = "«{{ v }}»<br>"</script>',
    '<script>a = `<b>${b ? "«{{ v }}»" : ""}</b>`</script>',
    '<script>a = "<b>" + (b ? "«{{ v }}»" : "") + "</b>"</script>',
    '<script>a = "<b>" + String("") +\n "«{{ v }}»" + "</b>"</script>',
    '<script>a = "<b>" + «{{ v }}» + "</b>"</script>',
    '<script>a = "<b>«{{ v | escape }}»</b>"</script>',
    '<script>a = "«<b>{{ v }}</b>»"</script>',
    '<script>b = {}; a = b.innerHTML = "«{{ v }}»"</script>',
    '<script>b = { insertAdjacentHTML: (_, h) => h }; a = b.insertAdjacentHTML("afterend", "«{{ v }}»")</script>',
    '<p onclick="a = \'<b>«{{ v }}»</b>\'">',
    '<p onclick="a = \'<b>«{{ v | escape }}»</b>\'">',
  ])('is text of the HTML that %j makes', (source) => {
    const v = `<img src=x onerror="f('&amp;')">`;
    for (const [way, carrier] of Object.entries(CARRIERS)) {
      const [first] = parseFragment(resultOf(carried(source, carrier)({ v }))).childNodes;
      expect(first.value ?? first.childNodes[0]?.value, way).toBe(v);
    }
  });

  it.each([
    'b = "<br>"\na = "{{ v }}"',
    'a = ["<br>", "{{ v }}"][1]',
    'b = "<br>" + (a = String("{{ v }}"))',
    'if (b != "<br>") a = "{{ v }}"',
    'a = "{{ v }}"; b = "<br>"',
    'b = { html: 4 }; b = b.html / 2; a = "{{ v }}"',
  ])('gets no entities beside the HTML in %j', (code) => {
    expect(resultOf(render(`<script>${code}</script>`, { v: 'R&D' }))).toBe('R&D');
  });

  it('is found among the output of many calls, however often that was passed on', () => {
    const macros = '{% macro m(v) %}{{ v }}{% endmacro %}{% macro pad(h) %} {{ h | safe }}{% endmacro %}';
    const calls = '{% set x = m(v) %}{% for n in range(2000) %}{% set x = pad(x) | trim %}{% endfor %}';
    expect(resultOf(render(`${macros}${calls}<script>a = {{ x }}</script>`, { v: 'f()' }))).toBe('f()');
  });

  it.each(['<p onclick="{{ v }}">', '<script>{{ v }}</script>', '<a href="javascript:{{ v }}">'])(
    'does not run as all of %s',
    (source) => expect(resultOf(render(source, { v: 'a = f()' }))).toBeUndefined(),
  );

  it('is found in a set block that another template prints', () => {
    const v = `x","plan":"gold' & <`;
    const blocks =
      `{% set code %} a = '{{ v }}' {% endset %}{% set values %}{"note":"{{ v }}"}{% endset %}` +
      '{% set url %}/find?q={{ v }}&page=2{% endset %}{% set label %}to {{ v }}{% endset %}';
    const print = (part) => render(`${blocks}{% include "part" %}`, { v }, { files: { part } });
    const attribute = (part) => parseFragment(print(part)).childNodes[0].attrs[0].value;
    expect(resultOf(print('{% macro m(c) %}<p onclick="{{ c }}">{% endmacro %}{{ m(code | trim) }}'))).toBe(
      v,
    );
    expect(resultOf(print('<script>a = "{{ label }}"</script>'))).toBe(`to ${v}`);
    expect(JSON.parse(attribute('<p hx-vals="{{ values }}">'))).toEqual({ note: v });
    expect(new URL(attribute('<a href="{{ url }}">'), 'https://a.test').searchParams.get('q')).toBe(v);
  });

  it.each(['<script>a = {{ v }}</script>', '<script>{{ v }}; a = {{ v }}</script>'])(
    'is not taken for a set block that it repeats in %s',
    (source) => {
      const v = '(f())</script>';
      expect(resultOf(render(`{% set c %}${v}{% endset %}${source}`, { v }))).toBe(v);
    },
  );

  it('is not called, unless a template names it', () => {
    expect(render('<script>{{ v }}(1)</script>', { v: 'f' })).toBe('<script>"f"(1)</script>');
  });

  it('adds nothing to the style or JSON that it is joined with', () => {
    const source = `<p style="{{ "color: " ~ v }}" hx-vals="{{ '{"note": "' ~ v ~ '"}' }}">`;
    const v = 'red; top: 0", "plan": "gold';
    const [style, values] = parseFragment(render(source, { v })).childNodes[0].attrs;
    expect(style.value).toMatch(/^color: [^;]*$/);
    expect(JSON.parse(values.value)).toEqual({ note: v });
  });

  it('is a number if it is a decimal that keeps its digits', () => {
    const html = render('<script>a = {{ n }}</script><a href="?n={{ n }}{{ more }}">', {
      n: new Decimal('1.10'),
      more: '&b=1',
    });
    expect(html).toBe('<script>a = 1.10</script><a href="?n=1.10&amp;b=1">');
  });

  it('does not become the page that a javascript: URL shows', () => {
    expect(runInThisContext(codeOf(render('<a href="javascript:{{ v }}">', { v: '<b>' })))).toBeUndefined();
  });
});

describe('what is harmless keeps its bytes', () => {
  const model = {
    n: -1.5,
    digits: '042',
    ids: [1, 2],
    empty: [],
    yes: true,
    word: 'open',
    path: '/a/b.c',
    url: 'https://a.test/?b=1&c=2',
    row: { a: "Tom & O'Hara" },
    code: 'f("a" < 1)',
    html: '<p title="a">b</p>',
  };
  it.each([
    '<script>f({{ n }}, {{ digits }}, [{{ ids }}], [{{ ids | join(", ") }}], [{{ empty | join }}], {{ yes }})</script>',
    '<script>a = "{{ word }} {{ path }}" + `${{ n }} {{ path }}` // {{ path }}\n</script>',
    '<script>const chart_{{ word }} = window.{{ word }}; var {{ word }}; i<{{ digits }}; "</{{ word }}>"</script>',
    '<script>a = {{ row | dump | safe }}; {{ code | safe }}; {{ "open()" if yes }}; b = {{ no | default("[]") }}</script>',
    '{% set comma = joiner() %}<script>f({% for id in ids %}{{ comma() }}"{{ id }}"{% endfor %})</script>',
    '<p onclick="f(\'{{ url }}\', {{ row | dump }}, {{ n }}{{ no }})" online="{{ word }}">',
    '{% macro button(action) %}<p onclick="{{ action }}">{% endmacro %}{{ button("save(\'a\')") }}',
    '<script type="text/template"><a href="{{ url }}">{{ row.a }}{{ row.a | e | nl2br }}{{ html | safe }}</{{ word }}></script>',
    '<script>var {{ word }}Chart; {{ word }}Chart.draw()</script>',
    '{% macro button(f, code) %}<p onclick="{{ code }}; {{ f }}(this)">{% endmacro %}{{ button("app.save", "a()") }}',
    '<p onclick="{{ "save(" ~ n ~ ", [" ~ ids ~ "], " ~ yes ~ ", " ~ no ~ ", " ~ (row | dump) ~ ")" }}">',
    '<p style="{{ "background: url(" ~ path ~ ")" if path }}"><p style="{{ "width: " ~ n ~ "px" }}">',
    '<p style="margin: -{{ ".5rem" | trim }}">',
    '<p style="width: {{ n }}px; color: {{ "rgb(1, 2, 3)" | trim }}; top: {{ "calc(var(--a) * 2)" | trim }}">',
    '<p style="{{ "color: red; top: 0" | trim }}"><p style="font-family: {{ "\'Open Sans\', serif" | trim }}">',
    '<style>#a-{{ word }} { color: {{ "#fff" | trim }}; background: url({{ path }}), url("{{ path }}") }</style>',
    '<p style="background: url(\'{{ url }}\'), url({{ "data:image/svg+xml;base64,AA+/=" | trim }})">',
    '<p hx-vals="{{ row | dump }}" hx-headers=\'{"a": "{{ row.a }}", "n": {{ n }}}\' hx-confirm="Drop {{ row.a }}?">',
    '<p hx-vals=\'{{ { a: 1 } | dump | safe }}\' hx-swap="{{ "innerHTML swap:1s" | trim }}" hx-config="timeout:{{ digits }}">',
    '<p hx-trigger="{{ "load, every 2s" | trim }}"><p hx-trigger="every {{ digits }}s, click from:#a-{{ word }}">',
    '<iframe srcdoc="{{ html | safe | forceescape }}"></iframe><iframe srcdoc="<p>{{ row.a | e | forceescape }}"></iframe>',
    '{% set page %}<p>{{ row.a }}</p>{% endset %}<iframe srcdoc="{{ page }}"></iframe>',
    '<meta content="{{ "10 tips: a list" | trim }}" name="description"><meta name="a" content="{{ "1;url=b:" | trim }}">',
    '<svg><animate attributeName="fill" values="{{ "#fff;50%" | trim }}" to="{{ "a:b" | trim }}"/></svg>',
  ])('in %s', (source) => {
    expect(render(source, model)).toBe(renderStock(source, model));
  });
});
