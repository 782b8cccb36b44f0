import { describe, expect, it } from 'vitest';
import { linksIn, startMounted, texts } from '../support/generated.js';
import { json, reply } from '../support/servers.js';

describe.each([
  ['', true],
  ['page?a=1', true],
  ['/v1/%70age?a=1', true],
  ['API/v1/page?a=1', true],
  ['/v1/another', false],
  ['/v1/page?a=2', false],
  ['#part', false],
  ['http://[', false],
])('a Link with the anchor "%s"', (anchor, applies) => {
  async function shown(rel, target, answer) {
    const { api, site } = await startMounted({
      '/v1/view': { template: '/v1/linked' },
      '/v1/linked': 'linked',
      '/v1/named': 'named',
      '/v1/pod': { plant: { name: {} } },
    });
    api.routes['/v1/page'] = answer(`<${target}>; rel="${rel}"; anchor="${anchor.replace('API', api.url)}"`);
    return (await site.fragment('/app/page?a=1')).text;
  }

  it('names a view only if that is the reply', async () => {
    const answer = (link) => json({}, { link, 'view-template': '/v1/named' });
    expect(await shown('view-descriptor', 'view', answer)).toBe(applies ? 'linked' : 'named');
    const xml = (link) => reply('<a/>', { link, 'content-type': 'application/xml' });
    expect(await shown('view-descriptor', 'view', xml)).toBe(applies ? 'linked' : '<a/>');
  });

  it('names a profile or a next page only if that is the reply', async () => {
    const html = await shown('profile', 'pod', (link) => json({ name: 'Fern', bed: 'north' }, { link }));
    expect(texts(html, 'dd').includes('north')).toBe(!applies);
    const list = await shown('next', '?a=2', (link) => json([{ a: 1 }], { link }));
    expect(linksIn(list).Next).toBe(applies ? '/app/page?a=2' : undefined);
  });
});
