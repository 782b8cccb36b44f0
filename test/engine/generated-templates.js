import fc from 'fast-check';

const one = (words) => fc.constantFrom(...words.split(' '));
const chain = (parts, max) => fc.array(parts, { maxLength: max }).map((list) => list.join(''));

/** Template source with an arbitrary in each gap. */
function code(strings, ...parts) {
  return fc.tuple(...parts).map((values) => String.raw({ raw: strings }, ...values));
}

const text = fc.oneof(
  fc.constantFrom(
    '',
    'a',
    'Ab cd',
    ' 12 ',
    '3.5',
    '<b>x</b> & "y"',
    "it's\\",
    'a\nb\r\n\n\nc',
    '$& {{ 7 }}',
    'é😀',
  ),
  fc.constantFrom('see www.a.org, me@b.com (http://c.d/e)', '<!-- c --> <p  a>  z <i', 'b,a,,c'),
  fc.string({ maxLength: 8 }),
);
const number = fc.oneof(fc.integer({ min: -3, max: 9 }), fc.constantFrom(0.5, 2.345, -1.5));
const scalar = fc.oneof(text, number, fc.boolean(), fc.constant(null));
const plain = (fields) => fc.record(fields, { noNullPrototype: true });
const row = plain({ id: number, name: text, tag: scalar });

export const models = plain({
  a: scalar,
  b: scalar,
  s: text,
  n: number,
  list: fc.array(fc.oneof(text, number), { maxLength: 4 }),
  rows: fc.array(row, { maxLength: 4 }),
  pairs: fc.array(fc.tuple(text, number), { maxLength: 3 }),
  row,
});

const NAMES = 'a b s n x y';

const { expression } = fc.letrec((tie) => {
  const [any, term, string, list] = ['expression', 'term', 'string', 'list'].map(tie);
  const nested = (...choices) => fc.oneof({ maxDepth: 3, depthIdentifier: 'expression' }, ...choices);
  const small = one('0 1 2 3 n -1');
  const quoted = fc.constantFrom('""', '"a"', '"b"', '" "', '"<"', '","', '"$&$1$$"', '"12"');
  const pattern = one('r/a/ r/[a-c]/g r/(\\w)(\\d)?/g r/^a|b$/gi r/\\s+/g r/(?<=a)./g');
  return {
    string: nested(
      fc.oneof(one('s row.name'), quoted),
      code`((${any}) ~ (${any}))`,
      code`(${string} | ${one('upper lower capitalize title trim striptags striptags(true) nl2br urlize string')})`,
      code`(${string} | ${one('center indent truncate urlize')}(${small}))`,
      code`(${string} | ${one('indent truncate')}(${small}, true))`,
      code`(${string} | replace(${fc.oneof(quoted, pattern)}, ${quoted}))`,
      code`(${string} | replace(${quoted}, ${quoted}, ${small}))`,
      code`(${list} | join(${quoted}))`,
      code`(${list} | dump(${one('0 2 "-"')}))`,
      code`${string}.${one('toUpperCase() trim() slice(1) substring(1,3) charAt(0) padStart(4) repeat(2)')}`,
      code`${string}.replace(${fc.oneof(quoted, pattern)}, ${quoted})`,
      code`${list}.join(${quoted})`,
    ),
    list: nested(
      one('list pairs [] [a,b] range(n) range(1,6,2) range(n,0,-1)'),
      code`[${term}, ${string}]`.filter((source) => !/\b(?:safe|e|escape|forceescape|m)\b/.test(source)),
      code`(${list} | ${one('reverse sort sort(true) sort(false,true) list select reject select("odd") reject("gt",1)')})`,
      code`(${list} | ${one('batch slice')}(${small}${fc.constantFrom('', ', "-"')}))`,
      code`(${string} | list)`,
      code`(row | dictsort${one('() (true) (false,"value")')})`,
      code`${string}.split(${fc.oneof(quoted, pattern)})`,
      code`${list}.${one('slice(1) concat(list) concat(1) slice().reverse() slice().sort() flat()')}`,
    ),
    term: nested(
      one(
        `${NAMES} 0 1 2 2.5 true false none missing row.id row.tag row.no.no rows[0].name loop.index loop.last`,
      ),
      string,
      list,
      code`(${any})`,
      code`${fc.oneof(string, list)}${one('.length [0] [n] |length |first |last')}`,
      code`(${term} | ${one('abs int float round round(1) round(0,"floor") int(7) int(base=16) safe e forceescape')})`,
      code`(${term} | default(${term}${fc.constantFrom('', ', true')}))`,
      code`(${string} | ${one('wordcount urlencode reverse')})`,
      code`(${string} | safe | ${one('trim title upper truncate(2) replace("a","<") indent length string')})`,
      code`(rows | ${one('sort(attribute="name") selectattr("tag") rejectattr("id")')} | join("/", "name"))`,
      code`(rows | ${one('sum("id") sum("id",2) groupby("id")|dump')})`,
      code`(${list} | sum)`,
      code`({ k: ${term}, "j": 1 }${one('.k .j .z')})`,
      code`${fc.oneof(string, list)}.${one('indexOf includes lastIndexOf')}(${fc.oneof(quoted, small)})`,
      code`${string}.${one('match search')}(${pattern})`,
      code`${pattern}.test(${string})`,
    ),
    expression: nested(
      term,
      code`${term}${chain(code` ${one('+ - * / // % ** ~ == != === !== < > <= >= and or')} ${term}`, 3)}`,
      code`not ${term} ${one('== + and or <')} ${term}`,
      code`-${term} * +${term}`,
      code`${term} if ${term}${fc.oneof(fc.constant(''), code` else ${term}`)}`,
      code`${term} ${fc.constantFrom('in', 'not in')} ${fc.oneof(string, list)}`,
      code`${one('"id" "z" n')} in row`,
      code`${term} ${fc.constantFrom('is', 'is not')} ${one('defined none number string odd even truthy mapping escaped gt(1) eq(a) divisibleby(2)')}`,
    ),
  };
});

const name = one('a b x y');
const shown = fc.oneof(
  code`{{ ${name} }}`,
  one('{{loop.index}} {{loop.revindex0}}/{{loop.length}} {{loop|dump}}'),
);
const light = fc.oneof({ arbitrary: one(`${NAMES} 1 "v" none missing`), weight: 3 }, expression);

/** Statements, with `leaves` as further simple ones. */
function bodies(...leaves) {
  return fc.letrec((tie) => {
    const body = chain(tie('statement'), 3);
    return {
      body,
      statement: fc.oneof(
        { maxDepth: 2, depthSize: 'large' },
        fc.oneof(
          { arbitrary: shown, weight: 3 },
          fc.constantFrom(' \n ', '<p>', '.', '{# c #}', ' {#- c -#} ', '{% raw %}{{ a }}{% endraw %}'),
          code`{{${one('- ')} ${expression} ${one('- ')}}}`,
          code`{% set ${fc.oneof(name, one('x,y'))} = ${light} %}`,
          ...leaves,
        ),
        code`{%- if ${light} %}${body}{% elif ${light} -%}${body}{% else %}${body}{% endif %}`,
        code`{% for ${name} in ${one('list "ab" [] [1,missing] range(2)')} %}${body}{% else %}-${shown}{% endfor %}`,
        code`{% for x, y in ${one('row pairs missing')} %}${body}{% endfor %}`,
        code`{% set ${name} %}${body}{% endset %}`,
        code`{% filter ${one('upper trim safe')} %}${body}{% endfilter %}`,
        code`{% switch ${light} %}{% case 1 %}{% case "v" %}.${body}{% default %}${body}{% endswitch %}`,
      ),
    };
  }).body;
}

const simple = bodies();
const args = fc.oneof(
  fc.constant(''),
  light,
  code`${light}, ${light}`,
  code`y=${light}`,
  code`b=1, x=${light}`,
);
const macro = code`{% macro m(x, y=${light}) %}${bodies(fc.constant('{{ caller(x) if caller }}'))}{% endmacro %}`;
const callee = one('m lib.m imported');
const calling = bodies(
  code`{{ ${callee}(${args}) }}`,
  code`{% call(${one('a x ')}) ${callee}(${args}) %}${simple}{% endcall %}`,
  fc.constantFrom('{% include "part" %}', '{% include "no" ignore missing %}', '{{ lib.x }}{{ lib.a }}'),
);
const preamble = code`{% import "lib" as lib ${fc.constantFrom('', 'with context')} %}{% from "lib" import m as imported %}${macro}`;
const inherited = one('{{super()}} .');

export const libraries = plain({
  source: fc.oneof(
    code`${preamble}${calling}${calling}`,
    code`{% extends "base" %}${preamble}${simple}{% block one %}${calling}${inherited}{% endblock %}`,
  ),
  files: plain({
    part: simple,
    lib: code`${simple}${macro}`,
    base: code`${simple}{% for y in range(2) %}{% block one %}${simple}{% endblock %}{% endfor %}{% block two %}${simple}{% endblock %}`,
  }),
});

export const expressions = plain({ source: code`{{ ${expression} }}`, files: plain({}) });
