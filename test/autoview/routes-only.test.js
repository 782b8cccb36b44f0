import { describe, expect, it } from 'vitest';
import { elements, hyperItem, pageFor, texts } from '../support/generated.js';

const config = {
  upstream: { expose: 'routes' },
  routes: [
    { path: '/app/page', profile: 'plant.json', methods: ['GET', 'POST'] },
    { path: '/app/plants/:id', profile: 'plant.json' },
  ],
  files: { 'views/plant.json': { plant: { name: {} } } },
};
const plant = hyperItem({
  properties: [{ name: 'name', value: 'Fern' }],
  links: [
    { label: 'Moss', href: 'plants/2' },
    { label: 'Find', template: 'plants{/id}{?q}' },
    { label: 'Audit', href: 'audit?key=withheld' },
  ],
  actions: [
    { label: 'Water', href: 'page' },
    { label: 'Price', href: 'page', method: 'PUT', parameters: [{ name: 'cost', value: 'withheld' }] },
  ],
});

describe('where only routes are exposed', () => {
  it('a generated page has only the links and actions that a route opens', async () => {
    const { text } = await pageFor(plant, {}, config);
    expect(elements(text, 'a').map(({ href }) => href)).toEqual(['/app/page', '/app/plants/2']);
    expect([texts(text, 'button'), text.includes('withheld')]).toEqual([['Water', 'Find'], false]);
  });

  it.each(['%5Fmethod', '_method:string', '_method[]', '.method'])('no form passes %s on', async (name) => {
    const { api, site } = await pageFor(plant, {}, config);
    const { status } = await site.post('/app/page', { '_vg-form': 'f', [name]: 'DELETE' });
    expect([status, api.requests.map(({ method }) => method)]).toEqual([400, ['GET']]);
  });
});
