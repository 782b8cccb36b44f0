import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { expressions, libraries, models } from './generated-templates.js';
import { render, renderStock } from './rendering.js';

// For a longer search: DIFFERENTIAL_RUNS=50000 DIFFERENTIAL_SEED=2 npx vitest run differential
const numRuns = Number(process.env.DIFFERENTIAL_RUNS ?? 400);
const seed = Number(process.env.DIFFERENTIAL_SEED ?? 1);

function attempt(action) {
  try {
    return action();
  } catch {
    return null;
  }
}

describe('against stock Nunjucks', { timeout: numRuns * 150 }, () => {
  it.each([
    ['expressions', expressions],
    ['templates with macros, includes and layouts', libraries],
  ])('generated %s give the same bytes', (_, templates) => {
    let compared = 0;
    const property = fc.property(templates, models, ({ source, files }, model) => {
      const expected = attempt(() => renderStock(source, model, { files }));
      // Nunjucks gives null, or throws, where it fails.
      if (expected === null) return;
      compared++;
      const before = JSON.stringify(model);
      expect(render(source, model, { files })).toBe(expected);
      expect(JSON.stringify(model)).toBe(before);
    });
    fc.assert(property, { seed, numRuns });
    expect(compared).toBeGreaterThan(numRuns / 2);
  });

  it.each([{ trimBlocks: true }, { lstripBlocks: true }, { trimBlocks: true, lstripBlocks: true }])(
    'white space around tags is the same with %j',
    (options) => {
      const tags = [
        '{% set a = 1 %}',
        '{%- set a = 2 -%}',
        '{% if 1 %}\n b\n {% endif %}',
        '{{ a }}',
        '{{- a }}',
      ];
      const others = ['{# c #}', '{#- c #}', '{% raw %}\n {{\n {% endraw %}', '{% include "part" %}'];
      const pieces = fc.array(fc.constantFrom(' ', '\t', '\n', 'x', ...tags, ...others), { maxLength: 10 });
      const settings = { files: { part: '  {% if 1 %}\n  part\n  {% endif %}\n' }, ...options };
      const property = fc.property(pieces, (list) => {
        const expected = attempt(() => renderStock(list.join(''), {}, settings));
        fc.pre(expected !== null);
        expect(render(list.join(''), {}, settings)).toBe(expected);
      });
      fc.assert(property, { seed, numRuns });
    },
  );
});
