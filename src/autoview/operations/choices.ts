// The choices of a field that refers to another collection.
import type { Related } from '../../hypermedia/item.js';
import type { Spot } from '../../openapi/api.js';
import type { Schema } from '../../openapi/description.js';
import { relationOf } from '../../openapi/relations.js';
import type { Lookups } from './lookups.js';

export function choicesFor(name: string, schema: Schema, from: Spot, lookups: Lookups): Related | undefined {
  const relation = relationOf(name, schema, from, lookups.guide.api);
  const template = relation && lookups.guide.href(relation.target);
  return template === undefined
    ? undefined
    : { template, dependencies: [], labelKey: 'name', valueKey: 'id' };
}
