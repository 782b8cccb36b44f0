// Templates that would never end, or would fill the heap. budgets.test.js runs this file as a process.
import { createEngine } from '../../dist/engine/engine.js';

const forever = (body) =>
  `{% set r = range(9999) %}{% for i in r %}{% for j in r %}{% for k in r %}${body}{% endfor %}{% endfor %}{% endfor %}`;
const big = (text = 'a', count = 8_000_000) => `{% set s = "${text}".repeat(${count}) %}`;
const NESTED = '{% set l = [1] %}{% for i in range(60) %}{% set l = [l, l] %}{% endfor %}';
const KEEP = '{% set kept = [] %}';
const HUGE = 9_000_000_000;

const time = {
  'nested loops': forever(''),
  'branching recursion':
    '{% macro m(n) %}{% if n %}{% if m(n - 1) and m(n - 1) %}{% endif %}{% endif %}{% endmacro %}{{ m(99) }}',
  'comparing long text': big() + '{% set t = "a".repeat(8000000) %}' + forever('{% if s === t %}{% endif %}'),
  'comparing long text without a loop':
    big() + '{% set t = "a".repeat(8000000) %}' + '{% if s < t %}{% endif %}'.repeat(9000),
  'looking in a long list': '{% set l = range(1000000) %}' + forever('{% if -1 in l %}{% endif %}'),
  'a slow search': big() + '{{ s.lastIndexOf("a".repeat(4000000) ~ "b") }}',
  'a backtracking expression': big('a', 5000) + forever('{% if r/(a+)+b?$x/.test(s) %}{% endif %}'),
  'a large expression on long text': big() + '{{ r/(a?){900}b/.test(s) }}',
  'trimming inner spaces':
    '{% set s = "a" ~ " ".repeat(1000000) ~ "a" %}' + forever('{% if s | trim %}{% endif %}'),
  'tags that never end': big('<a<!--', 100_000) + forever('{% if s | striptags %}{% endif %}'),
  'spaces in striptags':
    '{% set s = "a" ~ " ".repeat(1000000) ~ "a" %}' + forever('{% if s | striptags(true) %}{% endif %}'),
  'near addresses in urlize':
    '{% set s = "a@" ~ "a.".repeat(100000) ~ "@" %}' + forever('{% if s | urlize %}{% endif %}'),
  'a range of texts': '{{ range("a", "b") }}',
  'JSON that is all escapes': big("'") + '{{ s | json }}',
  'combining marks': big('\u0301\u0323', 500_000) + '{{ s.normalize() }}',
  'many locales': forever('{{ 1 | date(locale="en-x-" ~ k) }}'),
  'squaring a big integer': '{% set n = 9007199254740993 %}' + forever('{% set n = n * n %}'),
  'sorting long texts':
    big() +
    '{% set l = [] %}{% for i in range(9999) %}{{ l.push(s) }}{% endfor %}{{ l | sort(false, true) }}',
  'escapes in a script': big('<', 1_000_000) + `<script>"${forever('{{ s }}')}"</script>`,
  'brackets that stay open': `<script>${forever('({{ 1 }}')}</script>`,
  'a macro that is escaped again': `{% macro m() %}{% for n in range(9999) %}{{ "" | trim }}{% endfor %}a{% endmacro %}{% set x = m() %}<script>${forever('{{ x }}')}</script>`,
  'a long scheme': big('a', 1_000_000) + `<a href="${forever('{{ s }}')}">`,
  'lookups through deep frames': `{% if d == 150 %}${forever('{% if x %}{% endif %}')}{% endif %}{% set d = (d or 0) + 1 %}{% for a in [1] %}{% include "self" %}{% endfor %}`,
};

const memory = {
  'endless recursion': '{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}',
  'a template that includes itself': '{% include "self" %}',
  'a template that extends itself': '{% extends "self" %}',
  'a template that imports itself': '{% import "self" as a %}',
  'endless output': forever('x{{ k }}'),
  'escaping that grows': big("'", 30_000_000) + '{{ s }}',
  'many short escapes': forever(`{{ "a'b'c'd'e'f'g'h'i'j'k'l'm'n'o'p" }}`),
  'doubling text': '{% set s = "ab" %}' + forever('{% set s = s ~ s %}'),
  'doubling a capture': '{% set s = "ab" %}' + forever('{% set s %}{{ s | safe }}{{ s | safe }}{% endset %}'),
  'doubling a list': '{% set l = [1] %}' + forever('{% set l = l.concat(l) %}'),
  'keeping copies of text':
    big('é€', 8_000_000) + KEEP + forever('{% set t = s ~ k %}{{ kept.push(t) }}{{ t[0] }}'),
  'keeping copies of the longest text':
    '{% set s = "€".repeat(15) %}' +
    '{% set s = s ~ s %}'.repeat(22) +
    KEEP +
    forever('{% set t = s ~ k %}{{ kept.push(t) }}{{ t[0] }}'),
  'reading kept text later':
    big() +
    KEEP +
    '{% for i in range(9999) %}{{ kept.push(s ~ i) }}{% endfor %}{% for t in kept %}{{ t == 1 }}{% endfor %}',
  'searching kept text':
    big() +
    KEEP +
    '{% for i in range(1000, 9999) %}{{ kept.push(s ~ i) }}{% endfor %}{{ (s ~ "none") in kept }}',
  'keeping slices that were used as keys':
    big('é€', 30_000_000) + KEEP + forever('{% set t = s.slice(k) %}{{ kept.push(t) }}{{ {}[t] }}'),
  'grouping by slices':
    big() + KEEP + '{% for i in range(99) %}{{ kept.push(s.slice(i)) }}{% endfor %}{{ kept | groupby }}',
  'keeping copies of a list': '{% set l = range(500000) %}' + KEEP + forever('{{ kept.push(l.concat(1)) }}'),
  'keeping objects': '{% set o = 0 %}' + forever('{% set o = { o: o } %}'),
  'keeping keyword arguments':
    KEEP + forever('{% if kept.push(a=1, b=2, c=3, d=4, e=5, f=6, g=7, h=8, i=9, j=10) %}{% endif %}'),
  'a list that grows as it is read':
    '{% set l = [1] %}{% for x in l %}{% if l.push(x) %}{% endif %}{% endfor %}',
  'a list that holds itself': '{% set l = [] %}{{ l.push(l) }}{{ l | dump }}',
  ...Object.fromEntries(
    [
      'l',
      'l ~ ""',
      'l | dump',
      'l | json',
      'l | join',
      'l < 1',
      '{}[l]',
      'l.flat(99)',
      'l | int',
      'l | sort',
      '"a".indexOf(l)',
    ].map((code) => [`nested lists in ${code}`, `${NESTED}{{ ${code} }}`]),
  ),
  ...Object.fromEntries(
    [
      `range(${HUGE})`,
      `"a".repeat(${HUGE})`,
      `"a".padStart(${HUGE})`,
      `"a" | center(${HUGE})`,
      `"a" | indent("${HUGE}")`,
      `[1] | batch(${HUGE}, 1)`,
      `[1] | slice(${HUGE})`,
      'range(99999) | join(s)',
      's | replace("", s)',
      's | replace("\\n", s)',
      's.replaceAll("\\n", "$`")',
      's | indent(99)',
      's | list',
      's.split("")',
      's | nl2br | nl2br',
      's | urlencode | urlencode',
      's | title',
      's | batch(1)',
      's | dump | dump | dump | dump',
    ].map((code) => [code, `${big('\\n')}{{ ${code} }}`]),
  ),
};

const parsing = {
  'spaces before a dash': `a${' '.repeat(900_000)}b{{- 1 }}`,
  'a raw block that never ends': `{% raw %}${'a'.repeat(900_000)}`,
  'deep nesting': '{% if a %}'.repeat(90_000),
  'a long chain': `{{ a${'.a'.repeat(400_000)} }}`,
  'large regular expressions': `{{ r/${'a{999}'.repeat(150)}/ }}`.repeat(1000),
  'a filter that never closes': `<a ${'{% if a %}b{% endif %} '.repeat(20)} hx-trigger="${'[]'.repeat(450_000)}`,
  'loops that shift the HTML': '{% for a in b %}<a x="'.repeat(200) + "'>{% endfor %}".repeat(200),
};

function outcome(source, renderMs) {
  const engine = createEngine({ renderMs, renderBytes: 64 * 2 ** 20 });
  try {
    const template = engine.compile(source, 'self');
    engine.render(template, { model: {}, request: { locale: 'en' }, load: () => template });
    return 'rendered';
  } catch (error) {
    return error.kind;
  }
}

// The time limit for `memory` is out of reach, so that it is not what stops them.
const [cases, renderMs] = { time: [time, 100], memory: [memory, 600_000], parsing: [parsing, 100] }[
  process.argv[2]
];
for (const [name, source] of Object.entries(cases))
  console.log(JSON.stringify([name, outcome(source, renderMs)]));
