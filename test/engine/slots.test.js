import { describe, expect, it } from 'vitest';
import { createEngine } from '../../src/engine/engine.js';
import { hostFor, LIMITS, render } from './rendering.js';

describe('slots', () => {
  it('hold what the host gives, else their default', () => {
    const source =
      '{% slot "a" %}x{% endslot %}|{% for n in [1] %}{% slot "b" -%} {{ n }} {%- endslot %}{% endfor %}';
    expect(render(source, {}, { slots: { a: '<b>$&</b>' } })).toBe('<b>$&</b>|1');
  });

  it('are reached through layouts, includes and macros, and blocks are slots too', () => {
    const files = {
      layout: '{% block a %}{% endblock %}{% block own %}{% endblock %}{% include "part" %}',
      part: '{% macro m(name) %}{% slot name %}{% endslot %}{% endmacro %}{{ m("b") }}',
    };
    const source =
      '{% extends "layout" %}{% block a %}no{% endblock %}{% block own %}{% slot "c" %}{% endslot %}{% endblock %}';
    expect(render(source, {}, { files, slots: { a: 'A', b: 'B', c: 'C' } })).toBe('ACB');
  });

  it('let the host render another template, and recover from a default that fails', () => {
    const engine = createEngine(LIMITS);
    const notice = engine.compile('{% set x = "inner" %}[{{ x }}]', 'notice');
    const slot = (_, renderDefault) => {
      try {
        return renderDefault();
      } catch {
        return engine.render(notice, hostFor(engine, {}));
      }
    };
    const source = '{% slot "a" %}half{% for x in [1] %}{{ no() }}{% endfor %}{% endslot %}{{ x }}';
    const page = engine.compile(source, 'page');
    expect(engine.render(page, { ...hostFor(engine, { x: 'outer' }), slot })).toBe('[inner]outer');
  });
});

describe('a compiled template', () => {
  const engine = createEngine({ ...LIMITS, filters: { mine: (value) => value } });

  it('lists its slots, dependencies and unknown names, from set blocks too', () => {
    const source =
      '{% extends "a" %}\n{% set x %}{% include "b" ignore missing %}{% slot "s" %}{% endslot %}{% endset %}\n{% block k %}{% from "c" import d %}{{ 1 | nope is never }}{% endblock %}';
    expect(engine.compile(source, 'page')).toMatchObject({
      slots: new Set(['s', 'k']),
      dependencies: [
        { name: 'a', optional: false, line: 1, column: 4 },
        { name: 'b', optional: true, line: 2, column: 15 },
        { name: 'c', optional: false, line: 3, column: 17 },
      ],
      unknownNames: [
        { name: 'never', kind: 'test', line: 3 },
        { name: 'nope', kind: 'filter', line: 3 },
      ],
      dynamic: false,
      volatile: false,
    });
  });

  it.each([
    ['{% include name %}', 'dynamic'],
    ['{% slot name %}{% endslot %}', 'dynamic'],
    ['{% set x %}{{ [1] | random }}{% endset %}', 'volatile'],
    ['{% block a %}{% filter mine %}{% endfilter %}{% endblock %}', 'volatile'],
  ])('%s is %s', (source, flag) => {
    expect(engine.compile(source, 'page')[flag]).toBe(true);
  });
});
