// The query that a page is asked for with.
import { percentEncoded } from '../formats/url.js';
import { isObject } from '../formats/json.js';
import type { Input, Operation } from './description.js';
import { spelling } from './nouns.js';

// springdoc says this only where it lists the members of a `Pageable` itself.
const SPRING_SORT = 'property,(asc|desc)';

/** A GET in which an object of plain members, such as Spring's `Pageable`, is the parameters that it is sent as. */
export function withFlatQuery(operation: Operation): Operation {
  const isHolder = ({ place, schema }: Input): boolean => place === 'query' && schema.type === 'object';
  if (operation.method !== 'GET' || !operation.inputs.some(isHolder)) return operation;
  const taken = new Set(operation.inputs.flatMap(({ name, place }) => (place === 'query' ? name : [])));
  const inputs = operation.inputs.flatMap((input): Input[] => {
    if (!isHolder(input)) return [input];
    const { properties, required = [] } = input.schema;
    const members = [...(properties ?? [])];
    const isPlain = members.every(([, each]) => (each.items ?? each).type !== 'object');
    if (input.isDeepObject || !isPlain || members.length === 0)
      return [required.length === 0 ? { ...input, isRequired: false } : input];
    const isPageable = ['page', 'size'].every((name) => properties?.has(name));
    return members.flatMap(([name, schema]) => {
      if (name !== input.name && taken.has(name)) return [];
      taken.add(name);
      const isSpringSort = isPageable && name === 'sort' && schema.type === 'array';
      const description = schema.description ?? (isSpringSort ? SPRING_SORT : undefined);
      const isRequired = input.isRequired && required.includes(name);
      return { name, place: 'query', schema, description, isRequired };
    });
  });
  return { ...operation, inputs };
}

/** The names of the parameters for which a visitor must be asked. */
export function requiredQueryOf({ inputs }: Operation): string[] {
  return inputs
    .filter((input) => input.place === 'query' && input.isRequired && defaultsOf(input).length === 0)
    .map(({ name }) => name);
}

/** Encoded: the defaults that have to be sent. `/findByStatus` needs its status, whatever its document says. */
export function defaultQueryOf({ inputs, path }: Operation, except?: string): string {
  if (!inputs.some(({ place }) => place === 'query')) return '';
  const isNeeded = ({ name, place, isRequired }: Input): boolean =>
    place === 'query' && (isRequired === true || spelling(path).endsWith(`by${spelling(name)}`));
  return inputs
    .filter((input) => input.name !== except && isNeeded(input))
    .flatMap((input) =>
      defaultsOf(input).map((value) => `${percentEncoded(input.name)}=${percentEncoded(value)}`),
    )
    .join('&');
}

function defaultsOf({ schema, separator }: Input): string[] {
  const values = [schema.default ?? schema.items?.default ?? []]
    .flat()
    .flatMap((value) => (value === null || isObject(value) || Array.isArray(value) ? [] : String(value)));
  return separator === undefined || values.length === 0 ? values : [values.join(separator)];
}
