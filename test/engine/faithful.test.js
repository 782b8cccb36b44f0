import { describe, expect, it } from 'vitest';
import { render, renderStock } from './rendering.js';

const model = {
  title: 'Tom & "Jerry"',
  n: 7,
  tags: ['b', 'a', 'C'],
  user: { name: 'Zoë', address: { city: 'Köln' } },
  rows: [
    { id: 2, kind: 'x', owner: { name: 'b' } },
    { id: 1, kind: 'y', owner: { name: 'A' } },
    { id: 3, kind: 'x', owner: { name: 'c' } },
  ],
  part: 'row',
};

const files = {
  base: '<h1>{% block head %}Base {{ title }}{% endblock %}</h1>{% block body %}[{% block inner %}i{% endblock %}]{% endblock %}',
  middle: '{% extends "base" %}{% block head %}{{ super() }} / middle{% endblock %}',
  row: '<li>{{ loop.index }} {{ row.id }} {{ extra }}</li>{% set leaked = 1 %}',
  forms: `{% set version = 3 %}{% set _private = 1 %}
    {% macro field(name, value='', type='text') %}<input type="{{ type }}" name="{{ name }}" value="{{ value }}">{% endmacro %}
    {% macro panel(heading) %}<div>{{ heading }} {{ title }} {{ caller(n) }}</div>{% endmacro %}`,
  component: '{% macro button(params) %}{% include "button" %}{% endmacro %}',
  button: `{%- set classes = "button" -%}
    {%- if params.classes %}{% set classes = classes + " " + params.classes %}{% endif -%}
    {%- set attributes %} class="{{ classes }}"{% for k, v in params.attributes %} {{ k }}="{{ v }}"{% endfor %}{% endset -%}
    <a href="{{ params.href if params.href else '#' }}"{{ attributes | safe }}>{{ params.text | trim | indent(2) }}</a>`,
};

const cases = {
  'a chain of layouts': '{% extends "middle" %}{% block head %}{{ super() }} / page{% endblock %}',
  'a nested block': '{% extends "base" %}{% set x = 1 %}dropped{% block inner %}{{ x }}{% endblock inner %}',
  'a conditional layout': '{% if n > 9 %}{% extends "base" %}{% endif %}a{% block head %}b{% endblock %}',
  'includes in a loop': '{% set extra = 1 %}{% for row in rows %}{% include "row" %}{% endfor %}{{ leaked }}',
  'a computed include': '{% include part %}{% include "no" ~ part ignore missing %}',
  'keyword arguments':
    '{% import "forms" as f %}{{ f.field("a", type="date") }}{{ f.field(value=1, name="b") }}',
  'what a template exports': '{% import "forms" as f %}{{ f.version }}{{ f._private }}',
  'caller with and without context': `{% from "forms" import panel %}{% from "forms" import panel as p with context %}
    {% call(x) panel("a") %}{{ x }}{{ n }}{% endcall %}{% call(x) p("b") %}{{ x }}{% endcall %}`,
  'a component library': `{% from "component" import button %}
    {{ button({ text: title, href: "/go?a=1&b=2", classes: "wide", attributes: { title: "Note: x", "data-n": n } }) }}`,
  recursion: '{% macro down(n) %}{{ n }}{{ down(n - 1) if n }}{% endmacro %}{{ down(50) }}',
  'set in and around loops':
    '{% set a = 0 %}{% for t in tags %}{% set a = a + 1 %}{% set b = t %}{% endfor %}{{ a }}{{ b }}',
  'set and filter blocks':
    '{% set x %}<b>{{ title }}</b>{% endset %}{{ x }}{{ x | safe }}{% filter title %}a b{% endfilter %}',
  'raw and verbatim':
    '{% raw %}{{ a }}{% raw %}{% endraw %}{% endraw %}{% verbatim %}{% b %}{% endverbatim %}',
  'whitespace control': 'a \n {%- if n -%} \n b \n {{- n -}} \n {#- c -#} \n {#-#} d {%- endif %} e',
  'every member of loop':
    '{% for t in tags %}{{ [loop.index, loop.index0, loop.revindex, loop.revindex0, loop.first, loop.last, loop.length] }};{% endfor %}',
  'an outer loop':
    '{% for a in tags %}{% set outer = loop %}{% for b in "xy" %}{{ outer.index }}{{ loop.index }}{% endfor %}{% endfor %}',
  'unpacking and else':
    '{% for a, b, c in [[1,2,3]] %}{{ c }}{{ a }}{% endfor %}{% for x in nothing %}{% else %}none{% endfor %}',
  'the asynchronous loops':
    '{% asyncEach t in tags %}{{ t }}{% endeach %}{% asyncAll t in tags %}{{ t }}{% endall %}',
  switch: '{% switch n %}{% case 6 %}{% case 7 %}a{% case 8 %}b{% default %}c{% endswitch %}',
  "JavaScript's precedence":
    '{{ not n == 1 }} {{ 2 * 7 % 4 }} {{ 1 ~ 2 + 3 }} {{ 1 ~ 5 - 3 }} {{ 2 * 7 // 4 }} {{ -2 ** 2 }} {{ 3 > 2 > 1 }}',
  'cycler and joiner':
    '{% set c = cycler("a", "b") %}{% set j = joiner("|") %}{% for t in tags %}{{ j() }}{{ c.next() }}{{ c.current }}{% endfor %}',
  'dotted attributes':
    '{{ rows | sort(false, false, "owner.name") | join(",", "id") }}{% for k, g in rows | groupby("kind") %}{{ k }}{{ g | length }}{% endfor %}',
  'building a list':
    '{% set l = [] %}{% for t in tags %}{{ (l.push(t), "") | last }}{% endfor %}{{ l.unshift(1) }}{{ l.splice(1, 1) }}{{ l.pop() }}{{ l }}',
  'string methods':
    '{{ title.split(" ")[2].slice(1, -1).toLowerCase().concat("!").replaceAll("r", "$&-") }}{{ title.startsWith("Tom") }}',
  'number methods':
    '{{ n.toFixed(2) }} {{ n.toString(2) }} {{ (n * 1000).toLocaleString("de", { minimumFractionDigits: 1 }) }}',
  'regular expressions':
    '{{ title | replace(r/(?<w>[a-z])(m)/i, "$2$<w>$10") }}{{ r/^t/i.test(title) }}{{ title.match(r/(J)(x)?/).index }}',
  'object methods':
    '{{ user.hasOwnProperty("name") }}{{ user }}{{ user | list | dump(2) }}{{ user.address | urlencode }}',
  'the remaining tests':
    '{{ range is callable }}{{ tags is iterable }}{{ "a" is lower }}{{ "a" is upper }}{{ n is le(7) }}{{ n is sameas(7) }}',
  'a script': '<script>for (i = 0; i<n; i++) a = {{ user | dump | safe }}; b = {{ n }}</script>',
  'attributes chosen by a condition':
    '<option {{ "selected" if n }} {{ "colspan=2" if n }}{% if n %} id="a"{% endif %}>{{ n }}',
  'a computed tag': '<h{{ n }} id="{{ title }}">x</h{{ n }}>',
};

describe('a Nunjucks template', () => {
  it.each(Object.entries(cases))('renders %s as stock Nunjucks does', (_, source) => {
    expect(render(source, model, { files })).toBe(renderStock(source, model, { files }));
  });

  it('renders the same with a byte-order mark and CRLF', () => {
    expect(render('\uFEFF{% if n\r\n%}a\r\nb{% endif %}\r\n', model)).toBe('a\nb\n');
  });

  it.each([
    ['{{ 12 | urlencode }} {{ "a b" | safe | urlencode }}', '12 a%20b'],
    ['{{ "ab" | safe | reverse }} {{ "a" | safe | dump | safe }}', 'ba "a"'],
    ['{% for x in [[1], none] %}{% for y in x %}{{ y }}{% else %}-{% endfor %}{% endfor %}', '1-'],
    [
      '{% extends "base" %}{% block body %}{% block inner %}{{ super() }}!{% endblock %}{% endblock %}',
      '<h1>Base </h1>i!',
    ],
    ['{% set x %}{% block a %}b{% endblock %}{% endset %}{{ x }}', 'b'],
    ['{% raw %}a{%\nendraw\n%}b', 'ab'],
  ])('renders %s, where Nunjucks loses text', (source, expected) => {
    expect(render(source, {}, { files })).toBe(expected);
  });
});
