import { describe, expect, it } from 'vitest';
import { elements, hyperItem, pageFor, startMounted } from '../../support/generated.js';

describe('the form of a templated link', () => {
  it.each([
    ['/v1/find{?q,n}', { q: 'a b&c', n: '' }, '/app/find?q=a%20b%26c'],
    ['find/{id}/all{?q}', { id: 'a/b', q: '' }, '/app/find/a%2Fb/all'],
    ['/v1{/a,b}', { a: 'x', b: 'y' }, '/app/x/y'],
    ['/v1/find?k=1{&q}{#part}', { q: 'é', part: 'top' }, '/app/find?k=1&q=%C3%A9#top'],
    ['{?q}', { q: '1' }, '/app/page?q=1'],
  ])('expands %s', async (template, values, location) => {
    const { site, text } = await pageFor(hyperItem({ links: [{ rel: 'search', template }] }));
    const fields = elements(text, 'input').map(({ name, value }) => [name, values[name] ?? value]);
    const { status, headers } = await site.get(
      `${elements(text, 'form')[0].action}?${new URLSearchParams(fields)}`,
    );
    expect([status, headers.location]).toEqual([303, location]);
  });

  it('refuses a template that would multiply a value', async () => {
    const { site } = await startMounted({});
    const fields = { '_vg-template': `/app/${'{a}'.repeat(1000)}`, a: 'x'.repeat(1000) };
    expect((await site.post('/app/page', fields)).status).toBe(413);
  });

  it.each([
    ['https://elsewhere.example/', ''],
    ['//elsewhere.example/', ''],
    ['{+a}', 'https://elsewhere.example/'],
    ['{/a}//elsewhere.example', ''],
    ['/{+a}', '/elsewhere.example'],
    ['/app/{a}/b', '..'],
    ['/app/{a', ''],
    ['', ''],
  ])('refuses %j with %j', async (template, a) => {
    const { site } = await startMounted({});
    const { status, headers } = await site.get(
      `/_viewgate/follow?${new URLSearchParams({ '_vg-template': template, a })}`,
    );
    expect([status, headers.location]).toEqual([400, undefined]);
  });
});
