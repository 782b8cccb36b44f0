import type { Resource } from '../../openapi/resources.js';
import { isList } from '../../openapi/shapes.js';
import type { Input } from '../../openapi/description.js';
import type { ReadingHints } from '../read-item.js';

export function queryOf({ operations }: Resource): Input[] {
  return operations.get('GET')?.inputs.filter(({ place }) => place === 'query') ?? [];
}

/** What helps to read a resource's reply as a list, and to page it. */
export function hintsFor(resource: Resource): ReadingHints {
  const query = queryOf(resource).map(({ name, schema }) => ({
    name,
    default: schema.default,
    minimum: schema.minimum,
    maximum: schema.maximum,
  }));
  return { isList: isList(resource), query };
}
