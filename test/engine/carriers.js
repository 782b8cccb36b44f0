// The ways in which a value can reach a place, and the texts to send along them.
import fc from 'fast-check';
import { createEngine } from '../../src/engine/engine.js';
import { hostFor, LIMITS } from './rendering.js';

const MACRO = (part) => `{% macro m(v, w) %}${part}{% endmacro %}`;

/** Each gives the templates that write `before`, `part` and `after`. */
export const CARRIERS = {
  directly: (before, part, after) => ({ page: before + part + after }),
  'in a branch of a loop': (before, part, after) => ({
    page: `${before}{% for n in [1] %}{% if n %}${part}{% endif %}{% endfor %}${after}`,
  }),
  'by a macro': (before, part, after) => ({ page: `${MACRO(part)}${before}{{ m(v, w) }}${after}` }),
  'by a macro whose output is kept': (before, part, after) => ({
    page: `${MACRO(part)}{% set kept = m(v, w) %}{% set other = m(1, 2) %}${before}{{ kept }}${after}`,
  }),
  'by a call block': (before, part, after) => ({
    page: `{% macro m() %}${before}{{ caller() }}${after}{% endmacro %}{% call m() %}${part}{% endcall %}`,
  }),
  'by an include': (before, part, after) => ({ page: `${before}{% include "part" %}${after}`, part }),
  'by an imported macro that includes': (before, part, after) => ({
    page: `{% import "lib" as lib %}${before}{{ lib.m(v, w) }}${after}`,
    lib: MACRO('{% include "part" %}'),
    part,
  }),
  'by an overriding block': (before, part, after) => ({
    page: `{% extends "base" %}{% block b %}${part}{% endblock %}`,
    base: `${before}{% block b %}{% endblock %}${after}`,
  }),
  'by super': (before, part, after) => ({
    page: `{% extends "base" %}{% block b %}${before}{{ super() }}${after}{% endblock %}`,
    base: `{% block b %}${part}{% endblock %}`,
  }),
  "by a slot's default": (before, part, after) => ({
    page: `${before}{% slot "s" %}${part}{% endslot %}${after}`,
  }),
  'by what fills a slot': (before, part, after) => ({
    page: `${before}{% slot "s" %}{% endslot %}${after}`,
    filling: part,
  }),
  'by a set block marked safe': (before, part, after) => ({
    page: `{% set c %}${part}{% endset %}${before}{{ c | safe }}${after}`,
  }),
  'by a filter block': (before, part, after) => ({
    page: `${before}{% filter safe %}${part}{% endfilter %}${after}`,
  }),
};

/** `source` marks with « and » the part that is carried. Gives a function from a model to HTML. */
export function carried(source, carrier = CARRIERS.directly) {
  const [before, part = '', after = ''] = source.split(/[«»]/);
  const { page, filling, ...files } = carrier(before, part, after);
  const engine = createEngine(LIMITS);
  const [template, child] = [page, filling ?? ''].map((text) => engine.compile(text, 'page'));
  const shared = hostFor(engine, {}, { files });
  return (model) => {
    const host = { ...shared, model, page: {} };
    const filled = filling && engine.render(child, host);
    return engine.render(template, { ...host, slot: (_, renderDefault) => filled ?? renderDefault() });
  };
}

const PIECES = [
  Array.from('"\'`\\/<>&#%;:,.?=+*$(){}[]|- \n\r\t\0\u2028é😀'),
  '</script> </style> /script <!-- --> ]]> &quot; &#39; quot; ${f()} */ /* f() js: -> a Z u0022 %2e'.split(
    ' ',
  ),
  [
    '";f();"',
    "';f();'",
    '1;f()',
    '","plan":"gold',
    ' plan:gold ',
    ' onclick=f() ',
    '<img src=x onerror=f()>',
  ],
].flat();

/** Text that tries to end whatever it stands in. */
export const hostile = fc
  .array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 5 })
  .map((list) => list.join(''));
