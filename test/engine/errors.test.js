import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { failureOf, render } from './rendering.js';

const files = {
  broken: 'a\n {{ 1 + }}',
  failing: '\n\n  {{ 5 | upper }}',
  lib: '{% macro m() %}\n{% if true %}{% include "gone" %}{% endif %}{% endmacro %}\n{% macro run() %}{{ caller() }}{% endmacro %}',
  layout: '\n{% block a %}{{ nothing() }}{% endblock %}',
};

describe('an error', () => {
  it.each([
    ['{% if true %}{% include "broken" %}{% endif %}', 'syntax', 'broken', 2, 9, 'unexpected token'],
    ['{% include "broken" ignore missing %}', 'syntax', 'broken', 2, 9, 'unexpected token'],
    [
      '{% for x in [1] %}{% include "failing" %}{% endfor %}',
      'render',
      'failing',
      3,
      10,
      'Filter "upper": expected text, got a number',
    ],
    ['{% from "lib" import m %}{{ m() }}', 'missing', 'lib', 2, 17, '"gone" was not found'],
    [
      '{% from "lib" import run %}{% call run() %}\n{{ a.b() }}{% endcall %}',
      'render',
      'page',
      2,
      7,
      'a.b()',
    ],
    ['{% from "lib" import nope %}', 'render', 'page', 1, 22, 'cannot import "nope"'],
    ['{% extends "layout" %}', 'render', 'layout', 2, 24, 'nothing()'],
    ['{% block a %}{{ super() }}{% endblock %}', 'render', 'page', 1, 4, 'super() found no block'],
    ['{{ "a" | trim | nope(1 | abs) }}', 'render', 'page', 1, 17, 'Filter "nope": there is no filter'],
    ['{{ [1].sort(range) }}', 'render', 'page', 1, 12, 'no comparator'],
    ['{% include nothing %}', 'render', 'page', 1, 4, 'must be text, got undefined'],
    ['\n{{ 1 in 2 }}', 'render', 'page', 2, 4, '"in" needs'],
    ['a\n{% slot "a" %}b', 'syntax', 'page', 2, 4, 'expected endslot'],
    ['a\nb #}', 'syntax', 'page', 2, 3, 'end of comment'],
    ['{% block a %}{% endblock %}\n{% block a %}{% endblock %}', 'syntax', 'page', 2, 4, 'more than once'],
    ['{{ r/(a)\\1/ }}', 'syntax', 'page', 1, 4, 'backreference'],
    ['{{ r/a(?=b)/ }}', 'syntax', 'page', 1, 4, 'lookahead'],
  ])('in %j is located', (source, kind, url, line, column, message) => {
    expect(failureOf(source, {}, { files })).toMatchObject({
      kind,
      url,
      line,
      column,
      message: expect.stringContaining(message),
    });
  });

  it('is not raised by an unknown filter that is never reached', () => {
    expect(render('a{% if false %}{{ 1 | nope }}{% endif %}')).toBe('a');
  });

  it('in any garbled template is described in terms of the template', () => {
    const words =
      'if else for in is not set macro call block slot include import from as filter switch case a b 1 "s" r/a/ ( ) [ ] { } , . | = : - + ~'.split(
        ' ',
      );
    const inside = fc.array(fc.constantFrom(...words), { maxLength: 6 }).map((list) => list.join(' '));
    const ends = 'if for set macro call block slot filter switch'
      .split(' ')
      .map((name) => `{% end${name} %}`);
    const piece = fc.oneof(
      inside.map((code) => `{% ${code} %}`),
      inside.map((code) => `{{ ${code} }}`),
      fc.constantFrom(...ends),
    );
    const property = fc.property(fc.array(piece, { maxLength: 2 }), (pieces) => {
      try {
        render(pieces.join(''));
      } catch (error) {
        expect(error.details).toMatchObject({ url: 'page', line: 1, column: expect.any(Number) });
        expect(error.message).not.toMatch(
          /Cannot read|is not defined|is not a function|Unexpected (?:token|identifier) /,
        );
      }
    });
    fc.assert(property, { seed: 1, numRuns: 5000 });
  });
});
