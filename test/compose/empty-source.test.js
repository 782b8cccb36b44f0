import { describe, expect, it } from 'vitest';
import { startApplication } from '../support/applications.js';

describe('a refreshing slot with nothing to show', () => {
  it.each([
    ['comes out empty', '{% if q %}/api/found{% endif %}'],
    ['fails', '/api/absent'],
  ])('keeps its default content if its source %s', async (_, source) => {
    const { site } = await startApplication({}, [{ path: '/p', api: false, view: 'v' }], {
      views: { v: { template: 't', slots: { s: { 'x-source': source, 'x-refresh': 5 } } } },
      templates: { t: '{% slot "s" %}Nothing yet{% endslot %}' },
    });
    const { text } = await site.fragment('/p');
    expect(text).toMatch(/hx-trigger="every 5s".*>Nothing yet</s);
    expect((await site.fragment('/p', { 'hx-target': 's' })).text).toBe(text);
    expect((await site.fragment('/p?_slot=s')).text).toBe('Nothing yet');
  });
});
