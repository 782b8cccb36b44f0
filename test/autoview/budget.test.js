import { describe, expect, it } from 'vitest';
import { hyperItem, pageFor } from '../support/generated.js';

const limits = { renderBytes: 320_000 };
const times = (length, make) => Array.from({ length }, (_, n) => make(n));
const properties = times(100, (n) => ({ name: `p${n}`, value: n }));

describe('a generated page is stopped before it is built', () => {
  it.each([
    ['for a huge reply', times(20_000, () => 1)],
    [
      'for rows that are padded to many columns',
      [Object.fromEntries(times(100, (n) => [`p${n}`, n])), ...times(200, () => ({}))],
    ],
    [
      'for a reply that is transcluded many times',
      hyperItem({ links: times(100, () => ({ href: 'part', render: 'transclude' })) }),
    ],
  ])('%s', async (_why, page) => {
    const { status, site } = await pageFor(page, { '/v1/part': hyperItem({ properties }) }, { limits });
    expect([status, JSON.stringify(site.logs).includes('more to show than limits.renderBytes')]).toEqual([
      502,
      true,
    ]);
  });

  it('but not for a list that fits', async () => {
    const rows = times(200, (n) => ({ id: n, name: 'Fern', cost: 3 }));
    expect((await pageFor(rows, {}, { limits })).status).toBe(200);
  });
});
