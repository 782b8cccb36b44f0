import { createBrotliDecompress, createGunzip } from 'node:zlib';
import { expect, it } from 'vitest';
import { held, json, open, startApi, startViewgate } from '../../support/servers.js';

it.each([
  ['br', createBrotliDecompress],
  ['gzip', createGunzip],
])('lets out the start of a streamed page in %s before its slow slot is there', async (coding, decoder) => {
  const slow = held(json({ word: 'Late' }));
  const slots = { rest: { template: '/word', 'x-source': '/slow', 'x-load': 'stream' } };
  const api = await startApi({
    '/a': json({ _view: { template: '/page', slots } }),
    '/page': '<h1>Early</h1>{% slot "rest" %}{% endslot %}',
    '/word': '{{ word }}',
    '/slow': slow,
  });
  const site = await startViewgate(api);
  const response = await open(site.url, '/a', { headers: { 'accept-encoding': coding } });
  expect(response.headers['content-encoding']).toBe(coding);
  let text = '';
  for await (const piece of response.pipe(decoder())) {
    text += piece;
    if (text.includes('<h1>Early</h1>')) slow.release();
  }
  expect(text).toContain('<h1>Early</h1>Late');
});
