import { describe, expect, it } from 'vitest';
import { json, startApi, startViewgate } from '../support/servers.js';

const slots = (...names) => names.map((name) => `[{% slot "${name}" %}-{% endslot %}]`).join('');

/** The page for a view, once all its templates are cached. */
async function warmPage(children, { routes, limits } = {}) {
  const api = await startApi({
    '/page': { _view: { template: '/abc', slots: children } },
    '/abc': slots('a', 'b', 'c'),
    '/x': 'x',
    '/me': json({}, { 'set-cookie': 'seen=1' }),
    ...routes,
  });
  const site = await startViewgate({ upstreams: { api: { url: api.url } }, limits });
  for (let turn = 0; turn < 3; turn++) await site.get('/page');
  return site.get('/page');
}

describe('a warm page', () => {
  const leaf = { template: '/x' };

  it("counts a reference's nodes before those of its later siblings", async () => {
    const { text } = await warmPage(
      { a: { descriptor: '/two' }, b: leaf, c: leaf },
      { routes: { '/two': { template: '/abc', slots: { a: leaf, b: leaf } } }, limits: { nodes: 4 } },
    );
    expect(text).toContain('[[x][x][-]][-][-]');
  });

  it('makes no call for the children of a template that is not allowed', async () => {
    const other = await startApi();
    const a = { template: `${other.url}/t`, slots: { a: { ...leaf, 'x-source': '/me' } } };
    const { headers } = await warmPage({ a });
    expect([headers['viewgate-degraded'], headers['set-cookie']]).toEqual(['1', undefined]);
  });

  it.each([
    [
      'only a lazy source',
      { template: '/abc', slots: { a: { ...leaf, 'x-source': '/me', 'x-load': 'lazy' } } },
    ],
    ['a reference to the generated view', { descriptor: '/generated' }],
  ])('sends a streamed slot in place if it has %s', async (_name, node) => {
    const routes = { '/generated': { template: 'local:viewgate/item' } };
    const { headers } = await warmPage({ a: { ...node, 'x-load': 'stream' } }, { routes });
    expect([headers['viewgate-degraded'], headers['transfer-encoding']]).toEqual([undefined, undefined]);
  });
});
