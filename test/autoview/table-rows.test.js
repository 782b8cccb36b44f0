import { expect, it } from 'vitest';
import { hyperItem, pageFor, texts } from '../support/generated.js';
import { json } from '../support/servers.js';

const row = (id, more) => ({ id, label: `Row ${id}`, properties: [{ name: 'size', value: 1 }], ...more });

it("a site's own slot-error.njk is told the row that failed", async () => {
  const failing = row('c', { render: 'transclude', links: [{ rel: 'details', href: '/v1/broken' }] });
  const { text } = await pageFor(
    hyperItem({ items: [row('a'), row('b'), failing] }),
    { '/v1/broken': json({}, {}, 500) },
    { files: { 'templates/viewgate/slot-error.njk': '<i>{{ item.label }}, {{ row.item.label }}</i>' } },
  );
  expect(texts(text, 'td')).toContain('Row c, Row c');
});

it("a filter in every row does not pay for builder.njk's import each time", async () => {
  const components = [{ name: 'size', type: 'text', operators: [{ operator: 'eq' }] }];
  const filter = {
    template: '/v1/page{?filter*}',
    parameters: [{ name: 'filter', type: 'filter', components }],
  };
  const items = Array.from({ length: 50 }, (_, at) =>
    row(`r${at}`, { links: [{ rel: 'filter', ...filter }] }),
  );
  const costly = `{% set room = range(10000) %}
    {% macro applied(it) %}{% endmacro %}{% macro builder(it, form) %}<i>built</i>{% endmacro %}`;
  const { text } = await pageFor(
    hyperItem({ items }),
    {},
    { files: { 'templates/viewgate/builder.njk': costly }, limits: { renderBytes: 2 ** 21 } },
  );
  expect(texts(text, 'i')).toHaveLength(50);
});
