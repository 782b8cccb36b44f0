import { describe, expect, it } from 'vitest';
import { createEngine } from '../../src/engine/engine.js';
import { failureOf, hostFor, LIMITS, render } from './rendering.js';

const model = { object: { a: 1 }, list: [3, 1, 2], text: 'abc', n: 1, big: 2n ** 64n };
const files = { lib: '{% macro m() %}{% endmacro %}' };
const PRELUDE = '{% import "lib" as lib %}{% macro m() %}{% endmacro %}';
const VALUES = [
  ...'object list text n big true range m lib lib.m r/a/ cycler(1) cycler(1).next joiner() $model $request'.split(
    ' ',
  ),
  ...'(text|safe) text.trim {} [] m() loop list.push'.split(' '),
];
const INHERITED =
  'constructor __proto__ prototype __defineGetter__ __lookupGetter__ call apply bind caller arguments name'.split(
    ' ',
  );

describe('a template', () => {
  it.each(VALUES)('reads nothing that %s inherits', (value) => {
    for (const key of INHERITED) {
      const reads = [
        `(${value}).${key}`,
        `(${value})["${key}"]`,
        `(${value})[["${key}"]]`,
        `(${value})["${key}" | safe]`,
        `[${value}] | selectattr("${key}") | first`,
        `([${value}] | join("", "${key}")) or nothing`,
        `([${value}] | groupby("${key}") | list | first).key | replace("undefined", "") or nothing`,
      ];
      const source = `${PRELUDE}{% for _ in [1] %}${reads.map((read) => `{{ (${read}) is defined }} `).join('')}{% endfor %}`;
      expect(render(source, model, { files }), key).toBe('false '.repeat(reads.length));
    }
  });

  it.each(
    'process globalThis require constructor __proto__ toString this run context frame self out k0 v1 t args'.split(
      ' ',
    ),
  )('sees no variable %s', (name) => expect(render(`{{ ${name} is defined }}`, model)).toBe('false'));

  it.each([
    '{{ range.constructor("return 1")() }}',
    '{{ text.constructor.constructor("return 1")() }}',
    '{{ object.__defineGetter__("a", range) }}',
    '{{ list.map(range) }}',
    '{{ text.trim.call(object) }}',
    '{{ text | constructor }}',
    '{{ text is constructor }}',
    '{{ list | select("constructor") }}',
    '{% from "lib" import constructor %}',
  ])('cannot run %s', (source) => {
    expect(failureOf(source, model, { files }).kind).toBe('render');
  });

  it('cannot get a name into generated code', () => {
    const name = 'a";throw`1`;"\\';
    const source = `{% set ${name} = 1 %}{{ ${name} }}{% for ${name} in [2] %}{{ ${name} }}{% endfor %}
      {%- macro ${name}(${name}, b${name}=4) %}{{ ${name} }}{{ b${name} }}{% endmacro %}{{ ${name}(3) }}
      {%- block ${name} %}{{ { ${name}: 5 }.${name} }}{% endblock %}{% import "lib" as ${name} %}`;
    expect(render(source, {}, { files })).toBe('12345');
  });

  it('has no member of its own called by a conversion', () => {
    const source = `{% macro m() %}called{% endmacro %}{% set o = { toString: m, valueOf: m, toJSON: m, length: 1000000000 } %}
      {{- o }} {{ o ~ "" }} {{ o | dump | safe }} {{ o | sort | length }} {{ m }}`;
    expect(render(source)).toBe('[object Object] [object Object] {"length":1000000000} 0 [function]');
  });

  it('sets no prototype through a key or a variable', () => {
    const source =
      '{% set __proto__ = { a: 1 } %}{{ a }}{{ { __proto__: { b: 2 } }.b }}{{ ["__proto__"] | groupby | dump | safe }}';
    expect(render(source)).toBe('{"__proto__":["__proto__"]}');
  });

  it.each([
    '{% set object.a = 2 %}',
    '{% set "object.a" = 2 %}',
    '{% for k, "object.a" in object %}{% endfor %}',
  ])('cannot assign with %s', (source) => expect(failureOf(source, model).kind).toBe('syntax'));

  it.each([
    'list',
    '(list | list)',
    '(none | default(list, true))',
    '([list] | first)',
    '[list][0]',
    '$model.list',
    '(list | same)',
  ])('cannot change the model through %s', (list) => {
    for (const change of ['push(1)', 'pop()', 'shift()', 'unshift(1)', 'splice(0)']) {
      const failure = failureOf(`{{ ${list}.${change} }}`, model, { filters: { same: (value) => value } });
      expect(failure.message).toContain('only change a list that the template made');
    }
    expect(model.list).toEqual([3, 1, 2]);
  });

  it("sorts and reverses a copy of the model's list", () => {
    expect(render('{{ list.sort() }} {{ list.reverse() }} {{ list }}', model)).toBe('1,2,3 2,1,3 3,1,2');
  });

  it('keeps nothing from one render to the next', () => {
    const engine = createEngine(LIMITS);
    const host = hostFor(engine, {}, { files: { lib: '{% set seen = [] %}' } });
    const page = engine.compile(
      '{% import "lib" as lib %}{{ lib.seen.push(1) }}{{ x }}{% set x = 5 %}',
      'page',
    );
    expect([engine.render(page, host), engine.render(page, host)]).toEqual(['1', '1']);
  });

  it("reads only the own members of what a user's filter returns", () => {
    class Account {
      name = 'Ada';
      get secret() {
        return 'hidden';
      }
    }
    const source = '{% set a = 1 | account %}{{ a.name }}{{ a.secret }}{{ a.constructor }}';
    expect(render(source, {}, { filters: { account: () => new Account() } })).toBe('Ada');
  });
});

describe('data', () => {
  it('may have any member', () => {
    const members =
      '"constructor":"c","__proto__":"p","length":3,"range":"r","__keywords":true,"toString":"t"';
    const data = JSON.parse(`{${members},"o":{${members},"x":1},"$request":{"path":"/forged"}}`);
    const source = `{% macro m(a, x=0) %}{{ a.x }}{{ x }}{% endmacro %}
      {{- constructor }}{{ __proto__ }}{{ length }}{{ range }} {{ o.constructor }}{{ o.__proto__ }}{{ o.length }}{{ o.x }}
      {{- " " }}{{ m(o) }} {{ o | length }} {{ o }} {{ $request.path }}`;
    expect(render(source, data)).toBe('cp3r cp31 10 7 [object Object] /orders');
  });

  it.each([[[1, 2]], ['ab']])('may be %j, which is all in $model', (data) => {
    expect(render('{{ $model | length }}{{ length }}', data)).toBe('2');
  });

  it('is never read as a template', () => {
    expect(render('{{ a }}', { a: '{{ 7*7 }} $& </script>' })).toBe('{{ 7*7 }} $&amp; &lt;/script&gt;');
  });
});
