import type { ApiResource } from '../../openapi/resources.js';
import { isList } from '../../openapi/shapes.js';
import type { Input } from '../../openapi/description.js';
import type { ReadingHints } from '../read-item.js';

export function queryInputsOf({ operations }: ApiResource): Input[] {
  return operations.get('GET')?.inputs.filter(({ place }) => place === 'query') ?? [];
}

/** What helps to read a resource's reply as a list, and to page it. */
export function hintsFor(resource: ApiResource): ReadingHints {
  const query = queryInputsOf(resource).map(({ name, schema }) => ({
    name,
    default: schema.default,
    minimum: schema.minimum,
    maximum: schema.maximum,
  }));
  return { isList: isList(resource), query };
}
