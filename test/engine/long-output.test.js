import { expect, it } from 'vitest';
import { render, renderStock } from './rendering.js';

const rows = Array.from({ length: 3000 }, (_, index) => `row "${index}" <`);

it('long loops give what Nunjucks gives', () => {
  const source =
    'a{% for pass in [1, 2] %}<ul>{% for row in rows %}<li>{{ row }}</li>{% endfor %}</ul>{% endfor %}z';
  expect(render(source, { rows })).toBe(renderStock(source, { rows }));
});

it('the values in a long macro are escaped for the script that it is printed in', () => {
  const list = '{% macro list() %}[{% for row in rows %}"{{ row }}",{% endfor %}null]{% endmacro %}';
  const html = render(`${list}<script>use({{ list() }})</script>`, { rows });
  expect(JSON.parse(html.slice('<script>use('.length, -')</script>'.length))).toEqual([...rows, null]);
});
