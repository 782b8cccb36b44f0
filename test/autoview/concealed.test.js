import { describe, expect, it } from 'vitest';
import { elements, hyperItem, pageFor, texts } from '../support/generated.js';

const NAME = { name: 'name', value: 'Fern' };
const SECRETS = [{ type: 'password' }, { type: 'Password' }, { type: 'hidden' }, { render: ['none'] }];

describe('what Hyper-Item conceals', () => {
  it.each([
    ['an extension', (item) => ({ ...item, colour: 'green' })],
    ['`data`', (item) => ({ ...item, data: 1 })],
    ["HAL's links", (item) => ({ ...item, _links: {} })],
    ['an extension around it', (item) => ({ total: 1, items: [item] })],
    ['a bare list around it', (item) => [item]],
  ])('stays concealed in application/json with %s', async (_what, dress) => {
    const { api, site } = await pageFor({});
    for (const secret of SECRETS) {
      api.routes['/v1/page'] = dress({ properties: [NAME, { name: 'pin', value: 'withheld', ...secret }] });
      const { text } = await site.get('/app/page');
      expect([text.includes('Fern'), text.includes('withheld')]).toEqual([true, false]);
    }
  });

  it('is not brought out by transcluding its reply', async () => {
    const { text } = await pageFor(
      hyperItem({ links: [{ href: 'part', label: 'Part', render: 'transclude' }] }),
      {
        '/v1/part': hyperItem({ render: 'none', label: 'withheld', properties: [NAME] }),
      },
    );
    expect([texts(text, 'h2'), /withheld|Fern/.test(text)]).toEqual([['Part'], false]);
  });
});

it('a label that repeats how a POD-hidden property is displayed is left out', async () => {
  const properties = [NAME, { name: 'cost', value: 3, display: 'withheld' }];
  const page = hyperItem({ label: 'withheld', properties }, { link: '</v1/pod>; rel=profile' });
  const { text } = await pageFor(page, { '/v1/pod': { plant: { name: {} } } });
  expect([texts(text, 'h1'), text.includes('withheld')]).toEqual([['Fern'], false]);
});

it('a transcluded page of another site stays a link', async () => {
  const link = { href: 'https://far.example/', type: 'text/html', label: 'Far', render: 'transclude' };
  const { text } = await pageFor(hyperItem({ links: [link] }));
  expect(elements(text, 'iframe', 'a').map(({ href }) => href)).toEqual([link.href]);
});
