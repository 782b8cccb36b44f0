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
});
