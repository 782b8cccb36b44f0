import { describe, expect, it } from 'vitest';
import { pageFor, texts } from '../support/generated.js';
import { reply, startApi, startViewgate } from '../support/servers.js';

const raw = (body, type = 'application/json') => reply(body, { 'content-type': type });
const DECIMALS = ['10.50', '0.1234567890123456789', '1.0', '1e400', '-0.0', '1E+2', '0.0000001'];

describe('a generated page', () => {
  it.each([
    ['plain JSON', (n) => `{"n":${n}}`],
    ['a bare number', (n) => n],
    ['a table', (n) => `[{"n":${n}},{"n":2}]`],
    ['a nested list', (n) => `{"a":{"n":[[${n}]]}}`],
    ['HAL', (n) => `{"_embedded":{"rows":[{"n":${n}}]}}`],
    ['Siren', (n) => `{"class":["a"],"properties":{"n":${n}}}`],
    ['OData', (n) => `{"@odata.context":"$metadata#Rows","value":[{"n":${n}}]}`],
    ['Hyper-Item', (n) => `{"properties":[{"name":"n","value":${n}}]}`],
  ])('shows the decimals of %s as written', async (_format, body) => {
    const { api, site } = await pageFor({});
    for (const digits of DECIMALS) {
      api.routes['/v1/page'] = raw(body(digits));
      expect((await site.get('/app/page')).text).toContain(`>${digits}<`);
    }
  });

  it('reads them in the encoding of the reply', async () => {
    const { text } = await pageFor(raw(Buffer.from('\ufeff{"é":10.50}', 'utf16le')));
    expect(texts(text, 'dt', 'dd')).toEqual(['É', '10.50']);
  });

  it('shows those of a transcluded item', async () => {
    const page = { links: [{ rel: 'price', label: 'Price', href: '/v1/price', render: 'transclude' }] };
    const { text } = await pageFor(page, { '/v1/price': raw('{"net":10.50}') });
    expect(texts(text, 'dd')).toEqual(['10.50']);
  });

  it('shows only what a transform picks, and no inline descriptor', async () => {
    const view = (rest) => `{"net":10.50,"cost":7.10,"_view":{"template":"local:viewgate/item"${rest}}}`;
    const picked = await pageFor(raw(view(',"transform":{"price":"/net"}')));
    expect(texts(picked.text, 'dt', 'dd')).toEqual(['Price', '10.50']);
    expect(texts((await pageFor(raw(view('')))).text, 'dd')).toEqual(['10.50', '7.10']);
  });

  it('does not read a reply again that is larger than any page', async () => {
    const view = '{"template":"local:viewgate/item","transform":{"net":"/net"}}';
    const body = `{"net":10.50,"rest":[${'{},'.repeat(500)}{}],"_view":${view}}`;
    const { text } = await pageFor(raw(body), {}, { limits: { renderBytes: 100_000 } });
    expect(texts(text, 'dd')).toEqual(['10.5']);
  });

  it('withholds a label that repeats a hidden decimal', async () => {
    const item = '{"label":"7.1","properties":[{"name":"net","value":10.50},{"name":"cost","value":7.10}]}';
    const { text } = await pageFor(
      reply(item, { 'content-type': 'application/json', link: '</v1/pod>; rel=profile' }),
      {
        '/v1/pod': { price: { net: { prompt: 'Net' }, cost: { render: 'none' } } },
      },
    );
    expect(texts(text, 'dd')).toEqual(['10.50']);
    expect(text).not.toContain('7.1');
  });
});

describe("a site's own code", () => {
  const RECKONING = '{{ n }} {{ n + 1 }} {{ n is number }} {{ n === 10.5 }} {{ n | round }} {{ [n] | json }}';
  const RESULT = '10.5 11.5 true true 11 [10.5]';

  it('gets ordinary numbers in a template', async () => {
    const api = await startApi({ '/page': raw('{"n":10.50,"_view":{"template":"/t"}}'), '/t': RECKONING });
    expect((await (await startViewgate(api)).fragment('/page')).text).toBe(RESULT);
  });

  it('gets the digits as text where a transform asks for them', async () => {
    const digits = (pointer) => ({ $get: pointer, $default: 'none', 'x-digits': true });
    const transform = { n: '/n', all: [digits('/n'), digits('/big'), digits('/absent')] };
    const view = JSON.stringify({ template: '/t', transform });
    const api = await startApi({
      '/page': raw(`{"n":10.50,"big":12345678901234567.89,"_view":${view}}`),
      '/t': `${RECKONING} {{ all | join(" ") }} {{ all[1] | currency("USD", locale="en") }}`,
    });
    expect((await (await startViewgate(api)).fragment('/page')).text).toBe(
      `${RESULT} 10.50 12345678901234567.89 none $12,345,678,901,234,567.89`,
    );
  });

  it('gets them in the template for a type', async () => {
    const files = { 'templates/viewgate/types/price.njk': `{% set n = values.all[0].n %}${RECKONING}` };
    const { text } = await pageFor(raw('{"type":"price","all":[{"n":10.50}]}'), {}, { files });
    expect(text).toContain(RESULT);
  });

  it('gets them in a mapper that feeds a generated view', async () => {
    const view = '{"template":"local:viewgate/item","transform":{"$mapper":"urn:more"}}';
    const api = await startApi({ '/page': raw(`{"n":10.50,"_view":${view}}`) });
    const site = await startViewgate(api, { mappers: { 'urn:more': ({ n }) => ({ more: n + 1 }) } });
    expect(texts((await site.get('/page')).text, 'dd')).toEqual(['11.5']);
  });
});
