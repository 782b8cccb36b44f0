import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parseTransform } from '../../src/vdp/transform.js';

it('the transforms of docs/transforms.md give what it says', () => {
  const manual = readFileSync(new URL('../../docs/transforms.md', import.meta.url), 'utf8');
  const [node, data] = [...manual.matchAll(/```json\n([^]*?)```/g)].map(([, text]) => JSON.parse(text));
  const rows = [...manual.matchAll(/^\| `(.+?)` +\| `(.+?)` +\|/gm)].map((row) =>
    row.slice(1).map((cell) => JSON.parse(cell)),
  );
  expect(rows).toHaveLength(9);
  for (const [transform, model] of rows) expect(parseTransform(transform)(data, {})).toEqual(model);
  expect(parseTransform(node.transform)(data, {})).toEqual({
    number: 7,
    note: 'None',
    rows: [{ name: 'A' }, { name: 'B' }],
  });
});
