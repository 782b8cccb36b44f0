import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { applyProfile } from '../../src/hypermedia/apply-profile.js';
import { toItem } from '../../src/hypermedia/convert.js';
import { parseProfile } from '../../src/hypermedia/pod.js';

const profile = parseProfile({
  cat: { name: { prompt: 'Cat' }, lives: {}, owner: {}, chip: { render: 'none' } },
  owner: { name: { prompt: 'Owner' }, phone: {}, chip: { render: 'none' } },
});
const apply = (data) => applyProfile(toItem(data), profile);
const labels = ({ properties, items }) => [...properties.map(({ label }) => label), ...items.flatMap(labels)];

describe("the choice of a profile's object", () => {
  it.each([
    ['wrapper key', { owner: { name: 'A' } }, ['Owner']],
    ['plural wrapper key', { cats: [{ name: 'A' }] }, ['Cat']],
    ['type', { type: 'Owner', name: 'A', lives: 9 }, ['Owner']],
    ['class', { class: ['cat'], properties: { name: 'A', phone: 1 } }, ['Cat']],
    ['best fit', { name: 'A', phone: 1 }, ['Owner', 'phone']],
    ['best fit inside an envelope', { data: { rows: [{ name: 'A', lives: 9 }] } }, ['Cat', 'lives']],
    ['nothing, if none fits', { other: 1 }, []],
  ])('goes by %s', (_by, data, shown) => {
    expect(labels(apply(data))).toEqual(shown);
  });

  it('applies inside values too', () => {
    const { properties } = apply({ name: 'A', lives: 9, owner: { name: 'B', chip: 1, bank: 2 } });
    expect(properties.at(-1).value).toEqual({ Owner: 'B' });
  });

  it('never lets through what every object hides', () => {
    const key = fc.constantFrom(
      'cat',
      'cats',
      'owner',
      'name',
      'lives',
      'phone',
      'data',
      '_embedded',
      'value',
    );
    const { node } = fc.letrec((tie) => ({
      any: fc.oneof({ maxDepth: 4 }, fc.constant('x'), tie('node'), fc.array(tie('node'), { maxLength: 2 })),
      node: fc
        .dictionary(key, tie('any'), { maxKeys: 4 })
        .map((members) => ({ ...members, chip: 'withheld' })),
    }));
    const isHidden = (data) => !JSON.stringify(apply(data)).includes('withheld');
    fc.assert(fc.property(node, isHidden), { seed: 4, numRuns: 500 });
  });
});

describe('parseProfile', () => {
  it.each([[[]], [{}], [{ a: 1 }], [{ alps: { a: {} } }], [{ $schema: 'x', properties: { a: {} } }]])(
    'does not take %j for POD',
    (json) => expect(parseProfile(json)).toBeUndefined(),
  );

  it('fills in defaults, and takes an unknown render for text', () => {
    const [{ rules }] = parseProfile({ a: { b: {}, c: { render: 'sparkle', prompt: 'C' } }, version: 2 });
    expect([...rules.values()]).toEqual([
      { prompt: 'b', render: 'text' },
      { prompt: 'C', render: 'text' },
    ]);
  });
});
