import { describe, expect, it } from 'vitest';
import { elements, hyperItem, pageFor } from '../support/generated.js';
import { json, startApi, startViewgate } from '../support/servers.js';

const withAction = (parameters) =>
  pageFor(hyperItem({ actions: [{ label: 'Save', href: '/v1/save', parameters }] }), {
    '/v1/save': { ok: 1 },
  });
const fieldsIn = (html) =>
  elements(html, 'input', 'textarea').flatMap(({ name, value, text }) =>
    name ? [[name, value ?? text]] : [],
  );

async function sentBy({ api, site, text }) {
  await site.post('/app/save', fieldsIn(text));
  return JSON.parse(api.to('/v1/save')[0].body);
}

describe('a generated form', () => {
  it.each([
    ['time', '10:00', 'time'],
    ['time', '10:00:00Z', 'text'],
    ['month', '2026-01-05', 'text'],
    ['week', '5', 'text'],
    ['color', 'teal', 'text'],
    ['number', 'n/a', 'text'],
    ['range', 50, 'range'],
    ['range', 500, 'number'],
  ])('has an input that does not change the %s %j', async (type, value, input) => {
    const page = await withAction([{ name: 'n', type, value }]);
    expect([elements(page.text, 'input').at(-1).type, await sentBy(page)]).toEqual([input, { n: value }]);
  });

  it('hides none of its own members from htmx', async () => {
    const values = { children: 'a', attributes: 'b', getAttribute: 'c' };
    const parameters = Object.entries(values).map(([name, value]) => ({ name, value }));
    const page = await withAction([...parameters, { name: 'tags', multiple: true }]);
    expect(fieldsIn(page.text).filter(([name]) => name in values)).toEqual([]);
    expect(await sentBy(page)).toEqual({ ...values, tags: [] });
  });

  it("sends an action's filter in the shape of its value", async () => {
    const value = [{ name: 'age', operator: 'gt', value: 3 }];
    const page = await withAction([{ name: 'where', type: 'filter', components: [{ name: 'age' }], value }]);
    expect(await sentBy(page)).toEqual({ where: value });
  });

  it('keeps every value of an `in` filter', async () => {
    const components = [{ name: 'tag', operators: [{ operator: 'eq' }, { operator: 'in' }] }];
    const value = [{ name: 'tag', operator: 'in', value: ['a', 'b'] }];
    const link = {
      rel: 'filter',
      template: '/v1/page{?filter*}',
      parameters: [{ name: 'filter', type: 'filter', components, value }],
    };
    const { site, text } = await pageFor(hyperItem({ links: [link] }));
    const selects = [
      ['filter[rows][0][name]', 'tag'],
      ['filter[rows][0][operator]', 'in'],
    ];
    const { headers } = await site.post('/app/page', [...fieldsIn(text), ...selects]);
    expect(headers.location).toBe('/app/page?filter=tag,in,a,b');
  });

  it('stays on this site when its path begins like a host', async () => {
    const parameters = [{ name: 'tags', multiple: true }];
    const api = await startApi({
      '*': hyperItem({ actions: [{ href: '', parameters }] }),
      'POST //far.example/': json({}, {}, 422),
    });
    const site = await startViewgate(api);
    for (const { text } of [
      await site.get('//far.example/'),
      await site.post('//far.example/', { a: '1' }),
    ]) {
      const urls = [...text.matchAll(/(?:href|action|hx-post)="([^"]*)"/g)].map(
        ([, url]) => new URL(url, site.url).origin,
      );
      expect([text.includes('far.example'), new Set(urls)]).toEqual([true, new Set([site.url])]);
    }
  });
});
