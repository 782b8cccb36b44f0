import { describe, expect, it } from 'vitest';
import { hyperItem, pageFor } from '../support/generated.js';
import { startApi, startViewgate } from '../support/servers.js';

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

describe('many generated views in one page', () => {
  it("stop at the page's budget, once the templates are loaded", async () => {
    const item = { template: 'local:viewgate/item' };
    const _view = { template: '/t', slots: { first: item, unseen: times(100, () => item), last: item } };
    const slot = (name) => `{% slot "${name}" %}no ${name}{% endslot %}`;
    const api = await startApi({
      '/a': { _view, text: 'x'.repeat(20_000) },
      '/t': `${slot('first')}{% if false %}${slot('unseen')}{% endif %}${slot('last')}`,
    });
    const site = await startViewgate({
      upstreams: { api: { url: api.url } },
      limits: { renderBytes: 1_500_000 },
    });
    await site.fragment('/a');
    expect((await site.fragment('/a')).text).toMatch(/xxx.*no last$/s);
    expect(site.logs).toContainEqual(expect.objectContaining({ slot: 'last', cause: 'budget' }));
  });
});
