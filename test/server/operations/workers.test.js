import { describe, expect, it } from 'vitest';
import { startApi } from '../../support/servers.js';
import { until } from '../../support/processes.js';
import { before, launch, shownBy, startCommand } from './running.js';

const TWO = { args: ['--workers', '2'] };

async function visit(site, times) {
  const texts = [];
  while (texts.length < times) texts.push((await site.get('/a', { 'hx-request': 'true' })).text);
  return new Set(texts);
}

function servingPids(site) {
  const requests = site.lines.filter((line) => line.includes('"msg":"request"'));
  return [...new Set(requests.map((line) => JSON.parse(line).pid))];
}

describe('--workers', () => {
  it('serves from each, with metrics and purge covering them all', async () => {
    const api = await startApi({ '/a': shownBy('/t'), '/t': 'old' });
    const site = await startCommand(before(api, { admin: { port: 0 } }), TWO);
    expect(await visit(site, 6)).toEqual(new Set(['old']));
    await until(() => servingPids(site).length === 2);
    expect(await site.metric('viewgate_requests_total')).toBe(6);
    expect(await site.metric('viewgate_request_duration_seconds_bucket', { le: '+Inf' })).toBe(6);
    expect(await site.metric('viewgate_workers')).toBe(2);
    expect(site.lines.filter((line) => line.includes('listening on'))).toHaveLength(1);

    api.routes['/t'] = 'new';
    expect((await site.purge(`?prefix=${api.url}/t`)).text).toBe('{"purged":2,"pending":false}');
    expect(await visit(site, 6)).toEqual(new Set(['new']));
  });

  it('replaces workers that die, and no counter falls', async () => {
    const api = await startApi({ '/a': shownBy('/t'), '/t': 'shown' });
    const site = await startCommand(before(api, { admin: { port: 0 } }), TWO);
    await visit(site, 6);
    await until(() => servingPids(site).length === 2);
    for (const [index, pid] of servingPids(site).entries()) {
      expect(await site.metric('viewgate_requests_total')).toBe(6);
      process.kill(pid, index === 0 ? 'SIGKILL' : 'SIGTERM');
      await site.says(new RegExp(`"worker":${pid}.*being replaced`));
      await until(async () => (await site.metric('viewgate_workers')) === 2);
    }
    expect(await visit(site, 4)).toEqual(new Set(['shown']));
    expect(await site.metric('viewgate_requests_total')).toBe(10);
    expect(await site.metric('viewgate_render_duration_seconds_bucket', { le: '+Inf' })).toBeGreaterThan(1);
  });

  it('says once that the port is in use', async () => {
    const api = await startApi();
    const command = launch(before(api, { server: { port: api.port } }), TWO);
    expect(await command.ended).toBe(1);
    expect(command.lines).toEqual([`server.port: port ${api.port} is already in use on 127.0.0.1`]);
  });
});
