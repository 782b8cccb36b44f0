import { describe, expect, it } from 'vitest';
import { multipartFields, startMounted } from '../../support/generated.js';

const times = (length, make) => Array.from({ length }, (_, n) => make(n));
const start = () => startMounted({ '/v1/save': { ok: true } });
const repeated = { [`${'n'.repeat(2000)}:json`]: JSON.stringify(times(1000, () => 1)) };

describe('a form that asks for far more than its own size', () => {
  it.each([
    ['a long name for each value of a list', { '_vg-form': 'f', ...repeated }],
    ['the same in a URL', { '_vg-template': '/app/page', ...repeated }],
    [
      'an object for every two bytes of its names',
      [['_encoding', 'json'], ...times(4000, (n) => [`k${n}${'[]'.repeat(30)}`, ''])],
    ],
    ['as many decimals', { _encoding: 'json', 'n:json': `[${'1.0,'.repeat(150_000)}1]` }],
    ['as many in its values', { _encoding: 'json', 'n:json': JSON.stringify(times(50_000, () => ({}))) }],
  ])('is refused: %s', async (_what, fields) => {
    const { api, site } = await start();
    expect([(await site.post('/app/save', fields)).status, api.requests]).toEqual([413, []]);
  });

  it.each([
    [70, 200],
    [2000, 400],
  ])('with a boundary of %i characters gets a %i', async (length, expected) => {
    const { api, site } = await start();
    const boundary = 'b'.repeat(length);
    const part = (names, value) =>
      `--${boundary}\r\nContent-Disposition: form-data; ${names}\r\n\r\n${value}\r\n`;
    const { status } = await site.send('/app/save', {
      method: 'POST',
      headers: { 'content-type': `multipart/form-data; boundary=${boundary}` },
      body: `${part('name="_vg-form"', 'f')}${part('name="n:json"', '[1,2]')}--${boundary}--\r\n`,
    });
    const sent = await Promise.all(api.requests.map(multipartFields));
    expect([status, sent.flat().length]).toEqual([expected, expected === 200 ? 2 : 0]);
  });
});
