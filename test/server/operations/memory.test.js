import { describe, expect, it } from 'vitest';
import { json, reply, startApi } from '../../support/servers.js';
import { before, startCommand } from './running.js';

const JSON_TYPE = { 'content-type': 'application/json' };

/** Each has a key of its own, for which V8 keeps a class of its own. */
const unlike = (count, tag = 'k') =>
  Array.from({ length: count }, (_, index) => `{"${tag}${index}":1}`).join();
const waiting = (slots) =>
  JSON.stringify({
    template: '/page',
    slots: { ...slots, slow: { template: '/word', 'x-source': '/slow' } },
  });

describe('replies that are each within the limits, under a 512 MB heap', () => {
  async function start(page) {
    const api = await startApi({
      '/list': page,
      '/part': (request, response) =>
        reply(`[${unlike(900_000, request.url.slice(6))}]`, JSON_TYPE)(request, response),
      '/slow': (request, response) => setTimeout(() => json({})(request, response), 4000),
      '/page': '{% slot "rows" %}{% endslot %}{% slot "slow" %}{% endslot %}',
      '/word': 'word',
      '/swell':
        '{% for a in range(200) %}{% for b in range(2000) %}<i>{{ a }}{{ b }}</i>{% endfor %}{% endfor %}',
    });
    const upstreams = { api: { ...before(api).upstreams.api, timeoutMs: 60_000 } };
    return startCommand({ upstreams, limits: { renderMs: 10_000 } }, { node: ['--max-old-space-size=512'] });
  }
  const listOf = (count, slots) => reply(`{"_view":${waiting(slots)},"list":[${unlike(count)}]}`, JSON_TYPE);

  it.each([
    ['twelve large lists', 12, () => listOf(900_000)],
    ['many small ones', 400, () => listOf(15_000)],
    ['small data that makes much HTML', 24, () => listOf(1, { rows: { template: '/swell' } })],
  ])(
    'get a page or a 503, and never end the process: %s',
    { timeout: 180_000 },
    async (_name, count, page) => {
      const site = await start(page());
      const answers = await Promise.all(Array.from({ length: count }, () => site.get('/list')));
      const refused = answers.filter(({ status }) => status !== 200);
      expect(refused.length).toBeLessThan(count);
      expect(refused.filter(({ status, headers }) => status !== 503 || !headers['retry-after'])).toEqual([]);
      const later = await site.get('/list');
      expect([later.status, later.headers['viewgate-degraded']]).toEqual([200, undefined]);
    },
  );

  it('fail their slots when one page has too many', { timeout: 180_000 }, async () => {
    const rows = ['a', 'b', 'c', 'd', 'e', 'f'].map((tag) => ({
      template: '/word',
      'x-source': `/part?${tag}`,
    }));
    const site = await start(listOf(1, { rows }));
    expect(await site.get('/list')).toMatchObject({
      status: 200,
      headers: { 'viewgate-degraded': expect.stringMatching(/^[1-5]$/) },
    });
  });
});
