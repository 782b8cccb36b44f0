import { describe, expect, it } from 'vitest';
import { failureOf, render, renderStock } from './rendering.js';

const WORDS = `{# Only values. #}
{% set yes = "Oui <" %}{% set _private = 1 %}{% set yes = "Oui &" %}
{% set links = { next: "Suivant", pages: [1, 2] } %}{% set seen = [] %}{% set nothing = none %}`;

describe('an imported template', () => {
  it.each([
    ['{% import "words" as w %}{{ w | dump }}'],
    ['{% from "words" import yes, links as l %}{{ yes }} {{ l.pages[1] }}'],
    ['{% import "words" as a %}{% import "words" as b %}{{ a.seen.push(1) }}{{ a.seen }}|{{ b.seen }}'],
    [
      '{% set yes = 1 %}{% for x in [1] %}{% import "words" as w with context %}{{ w.yes }}{% endfor %}{{ yes }}',
    ],
    ['{% import "twins" as t %}{{ t.a.push(1) }}{{ t.b }}'],
    ['{% include "words" %}|{{ yes }}'],
  ])('of values gives what Nunjucks gives in %s', (source) => {
    const options = { files: { words: WORDS, twins: '{% set a, b = [] %}' } };
    expect(render(source, {}, options)).toBe(renderStock(source, {}, options));
  });

  it('of values is paid for each time', () => {
    const source = '{% for i in range(2000) %}{% import "words" as w %}{% endfor %}';
    expect(failureOf(source, {}, { files: { words: WORDS }, renderBytes: 200_000 }).kind).toBe('budget');
  });
});

describe('a frame', () => {
  it('holds any number of variables', () => {
    const names = Array.from({ length: 20 }, (_, index) => `v${index}`);
    const set = (value) => names.map((name) => `{% set ${name} = ${value(name)} %}`).join('');
    const shown = names.map((name) => `{{ ${name} }}`).join();
    const source = `{% macro m() %}${set((name) => `"${name}"`)}{% for x in [1, 2] %}${set((name) => `${name} ~ x`)}{% endfor %}${shown}{% endmacro %}{{ m() }}`;
    expect(render(source)).toBe(names.map((name) => `${name}12`).join());
  });
});
