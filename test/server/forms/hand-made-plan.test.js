import { describe, expect, it } from 'vitest';
import { fieldsWith, listOf, object, startWrite, TEXT } from '../../support/described-forms.js';
import { json, startApi, startViewgate } from '../../support/servers.js';

const group = (key, ...parts) => ({ key, kind: 'group', parts });
const planOf = (parts, more) => ({ '_vg-plan': JSON.stringify({ root: group('', ...parts), ...more }) });
const ADMIN = { key: 'body', given: { role: 'admin' } };

async function start(routes = [], upstream = {}) {
  const api = await startApi({ '*': json({}) });
  const site = await startViewgate({ upstreams: { api: { url: api.url, ...upstream } }, routes });
  return { api, site };
}

describe('a plan that no page wrote', () => {
  it.each([
    ['a body', { body: { name: '/name' } }],
    ['a call of its own', { api: 'POST /users' }],
  ])('is refused by a route with %s', async (_what, route) => {
    const { api, site } = await start([{ path: '/join', methods: ['POST'], ...route }]);
    const fields = { _encoding: 'json', '_vg-version': '"1"', ...planOf([ADMIN]) };
    expect([(await site.post('/join', fields)).status, api.requests]).toEqual([400, []]);
  });

  it('cannot give a GET a body', async () => {
    const { api, site } = await start();
    const { status } = await site.post('/users', { _method: 'GET', _encoding: 'json', ...planOf([ADMIN]) });
    expect([status, api.requests]).toEqual([400, []]);
  });

  it.each(['_method', '.method', '_METHOD[]'])('cannot send %s past the routes', async (key) => {
    const { api, site } = await start([{ path: '/notes', methods: ['POST'] }], { expose: 'routes' });
    const parts = ['query', 'body'].map((place) => group(place, { key, given: 'DELETE' }));
    for (const sends of ['application/x-www-form-urlencoded', 'multipart/form-data'])
      await site.post('/notes', planOf(parts, { sends }));
    expect(api.requests.map(({ url, body }) => `${url} ${body}`.includes('DELETE'))).toEqual([false, false]);
  });

  it.each(['//other.example/{0}', '/\\other.example', 'https://other.example/', '{+0}'])(
    'does not lead to %s',
    async (target) => {
      const { site } = await start();
      const path = group('path', { key: 'to', given: '//other.example' });
      const { status, headers } = await site.post('/notes', planOf([path], { target }));
      expect(new URL(headers.location ?? '/', site.url).origin).toBe(site.url);
      expect([307, 400]).toContain(status);
    },
  );

  it.each([
    ['a target', planOf([], { target: '/a/../notes' })],
    ['a page', { ...planOf([]), '_vg-rows': 'add', '_vg-form': 'f', '_vg-page': '/notes#a' }],
  ])('is not sent round in a circle by %s that is spelt another way', async (_what, fields) => {
    const { site } = await start();
    expect((await site.post('/notes', fields)).status).not.toBe(307);
  });

  it.each([
    ['query', planOf([group('query', { key: 'q', given: 'x'.repeat(100_000) })]), 414],
    ['page', { ...planOf([]), '_vg-rows': 'add', '_vg-page': `/${'x'.repeat(100_000)}` }, 200],
  ])('makes no URL of a very long %s', async (_what, fields, expected) => {
    const { site } = await start();
    expect((await site.post('/notes', fields)).status).toBe(expected);
  });

  it('does not have a long key repeated in its messages', async () => {
    const { site } = await start();
    const fields = planOf([group('path', { key: 'k'.repeat(100_000) })]);
    const { status, text } = await site.post('/notes', fields);
    expect([status, text.length < 10_000]).toEqual([400, true]);
  });
});

it('does not draw a draft that asks for thousands of rows', async () => {
  const { site, html } = await startWrite({
    schema: object({ a: listOf(object({ b: listOf(object({ c: TEXT, d: TEXT })) })) }),
  });
  const { action, fields } = fieldsWith(html);
  const rows = JSON.stringify(Array.from({ length: 1000 }, () => ({ b: [{}, {}, {}] })));
  const draft = { ...planOf([group('body', { key: 'a', name: 'x' })]), 'x:json': rows, '_vg-edit': 'update' };
  expect((await site.post(action, [...fields, ...Object.entries(draft)])).text).not.toContain(
    'a[0][b][0][c]',
  );
});
