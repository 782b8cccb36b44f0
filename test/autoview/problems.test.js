import { describe, expect, it } from 'vitest';
import { startMounted, texts } from '../support/generated.js';
import { json, reply } from '../support/servers.js';

const refusal = (data, headers) => json(data, headers, 409);
const PROFILE = { book: { name: { prompt: 'Called' }, cost: { render: 'none' } } };
const BOOK = { name: 'Tides', cost: 'withheld' };

describe.each([
  ['an error page', (site) => site.get('/app/page')],
  ['a refused form', (site) => site.post('/app/page', { a: '1' })],
])('%s', (_place, ask) => {
  async function show(answer, { routes, ...config } = {}, others = {}) {
    const all = [{ path: '/app/page', methods: ['GET', 'POST'], ...routes }];
    const { site } = await startMounted({ '/v1/page': answer, ...others }, { routes: all, ...config });
    const { status, text } = await ask(site);
    expect(status).toBe(409);
    return text;
  }

  it('names each field in words', async () => {
    const text = await show(
      refusal({ owner: { first_name: ['Bad'], id: ['Odd'] }, non_field_errors: ['No'] }),
    );
    expect(texts(text, 'li')).toEqual(['Owner first name: Bad', 'Owner ID: Odd', 'No']);
  });

  it.each([
    [
      '{"status":409,"clash":{"price":10.50,"by":"<b>"}}',
      ['Clash', 'Price10.50By<b>', 'Price', '10.50', 'By', '<b>'],
    ],
    ['{"error":"quota","limit":5}', ['Limit', '5']],
    ['{"message":"Invalid","name":["Bad"],"took":3}', ['Name', 'Bad']],
    ['{"status":"locked"}', ['Status', 'Locked']],
    ['[{"row":1}]', ['Row', '1']],
    ['{"message":"Invalid","took":3,"stack":["at x"]}', []],
    ['{"error":{"name":"TypeError","stack":"at x"}}', ['Error', 'NameTypeError', 'Name', 'TypeError']],
    ['[{"row":1,"StackTrace":"at x"}]', ['Row', '1']],
    ['{"timestamp":1,"status":409,"error":"Conflict","path":"/v1/page"}', []],
  ])('shows as data what is no message in %s', async (body, shown) => {
    expect(texts(await show(reply(body, { 'content-type': 'application/json' }, 409)), 'dt', 'dd')).toEqual(
      shown,
    );
  });

  it('shows only the beginning of much data', async () => {
    const text = await show(
      refusal({ long: 'x'.repeat(99_999), rows: Array.from({ length: 9999 }, (_, n) => n) }),
    );
    expect(text.length).toBeLessThan(10_000);
    expect(texts(text, 'li').at(-1)).toBe('…');
  });

  it('shows messages but no data where only routes are exposed', async () => {
    const config = { upstream: { expose: 'routes' } };
    expect(await show(refusal({ message: 'Why', roles: ['withheld'] }), config)).toMatch(
      /^(?![^]*withheld)[^]*Why/,
    );
    expect(await show(refusal({ current: BOOK }), config)).not.toMatch(/withheld|Tides/);
    expect(texts(await show(refusal({ owner: { name: ['Bad'] } }), config), 'li')).toEqual([
      'Owner name: Bad',
    ]);
  });

  it('hides what a profile hides', async () => {
    const link = { link: '</v1/pod>; rel=profile' };
    const byRoute = { routes: { profile: 'p.json' }, files: { 'views/p.json': PROFILE } };
    for (const text of [
      await show(refusal(BOOK, link), {}, { '/v1/pod': PROFILE }),
      await show(refusal({ current: BOOK }), byRoute),
    ]) {
      expect(texts(text, 'dt', 'dd')).toEqual(['Called', 'Tides']);
      expect(text).not.toContain('withheld');
    }
    expect(await show(refusal(BOOK, link), {}, { '/v1/pod': json({}, {}, 503) })).not.toMatch(
      /withheld|Tides/,
    );
  });

  it('hides what Hyper-Item conceals', async () => {
    const properties = ['text', 'hidden', 'password'].map((type, n) => ({
      name: type,
      type,
      value: n ? 'withheld' : 'Tides',
    }));
    const text = await show(
      refusal({ properties, items: [{ render: 'none', properties: [{ name: 'a', value: 'withheld' }] }] }),
    );
    expect([text.includes('Tides'), text.includes('withheld')]).toEqual([true, false]);
  });
});
