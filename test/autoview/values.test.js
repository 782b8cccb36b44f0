import { describe, expect, it } from 'vitest';
import { elements, hyperItem, pageFor, startMounted, texts } from '../support/generated.js';
import { json } from '../support/servers.js';

async function shown(name, value) {
  const { api, site } = await startMounted({});
  api.routes['/v1/page'] = { id: 1, [name]: value?.replace?.('API', api.url) ?? value };
  const { text } = await site.get('/app/page', { 'accept-language': 'en-GB' });
  const [{ href, datetime } = {}] = elements(text.slice(text.lastIndexOf('<dd')), 'a', 'time');
  return [texts(text, 'dd').at(-1), href ?? datetime];
}

describe('a value with no type', () => {
  it.each([
    ['due', '2026-01-05', '5 Jan 2026', '2026-01-05'],
    ['seen', '2026-01-05T08:15:30.123456+00:00', '5 Jan 2026, 08:15 UTC', '2026-01-05T08:15:30.123456+00:00'],
    ['seen', '2026-01-05 08:15:30 -0530', '5 Jan 2026, 08:15 UTC-05:30', '2026-01-05T08:15:30-05:30'],
    ['created', 1_767_600_930, '5 Jan 2026, 08:15 UTC', '2026-01-05T08:15:30Z'],
    ['updatedAt', 1_767_600_930_500, '5 Jan 2026, 08:15 UTC', '2026-01-05T08:15:30.500Z'],
    ['contact', 'ada@example.com', 'ada@example.com', 'mailto:ada@example.com'],
    ['status', 'in_progress', 'In progress', undefined],
    ['paymentType', 'BANK_TRANSFER', 'Bank transfer', undefined],
    ['selfLink', '/v1/a', '/app/a', '/app/a'],
    ['labels_url', 'API/v1/x/labels{/name}{?page}', '/app/x/labels', '/app/x/labels'],
    ['blobs_url', 'API/v1/x/blobs/{sha}', '/app/x/blobs/{sha}', undefined],
    ['broken_url', 'API/v1/x/{', '/app/x/{', undefined],
    ['other_url', 'API/elsewhere/{id}', '/elsewhere/{id}', undefined],
  ])('%s: %s is "%s"', async (name, value, ...expected) => {
    expect(await shown(name, value)).toEqual(expected);
  });

  it.each([
    ['due', '2026-02-30'],
    ['api_version', '2026-01-05'],
    ['size', 1_767_600_930],
    ['cpu_time', 1_767_600_930],
    ['created', 12],
    ['file', 'logo@2x.png'],
    ['login', 'in_progress'],
    ['status_code', 'in_progress'],
    ['content_type', 'json'],
    ['state', 'CA'],
    ['mountPath', '/v1/data'],
  ])('%s: %s stays as written', async (name, value) => {
    expect(await shown(name, value)).toEqual([String(value), undefined]);
  });
});

describe('values stay as written', () => {
  const record = { status: 'in_progress', created: 1_767_600_930, due: '2026-01-05', to: 'ada@example.com' };

  it('where a profile says that they are text', async () => {
    const { text } = await pageFor(json(record, { link: '</v1/pod>; rel=profile' }), {
      '/v1/pod': { task: { status: { render: 'text' }, created: {}, due: {}, to: {} } },
    });
    expect([texts(text, 'dd'), elements(text, 'time', 'a')]).toEqual([Object.values(record).map(String), []]);
  });

  it('in a form', async () => {
    const properties = Object.keys(record).map((name) => ({ name }));
    const { text } = await pageFor({ ...record, _templates: { default: { method: 'PUT', properties } } });
    const inputs = elements(text, 'input').filter(({ type }) => type !== 'hidden');
    expect(inputs.map(({ value }) => value)).toEqual(Object.values(record).map(String));
  });

  it("where Hyper-Item has `display` for a constant's words", async () => {
    const { text } = await pageFor(hyperItem({ properties: [{ name: 'status', value: 'in_progress' }] }));
    expect(texts(text, 'dd')).toEqual(['in_progress']);
  });
});
