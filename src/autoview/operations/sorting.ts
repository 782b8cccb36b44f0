// A parameter that sorts, as a choice among a list's columns. Few documents name what it takes.
import { asText } from '../../hypermedia/members.js';
import type { Input } from '../../openapi/description.js';
import { asWords } from './titles.js';

const SORT = /^[_$]?(?:sort(?:[_-]?(?:by|field|key))?|ordering|order[_-]?by)$/i;
const DIRECTION = /^_?(?:(?:sort[_-]?)?(?:order|dir|direction)|desc|descending|reverse)$/i;
const MAX_FIELDS = 30;

/** Gives any other input as it is. `names` are those of all the query's inputs. */
export function asSort(input: Input, names: readonly string[], fields: readonly string[]): Input {
  const hasOwnDirection = names.some((name) => name !== input.name && DIRECTION.test(name));
  const isOrder = input.name === 'order' && !names.some((name) => SORT.test(name));
  const { choices: declared, type } = input.schema.items ?? input.schema;
  if (!(SORT.test(input.name) || (isOrder && declared)) || (type ?? 'string') !== 'string') return input;
  const guessed = fields
    .slice(0, MAX_FIELDS)
    .flatMap((field) => (hasOwnDirection ? field : ordersOf(field, input)));
  const choices = (declared ?? guessed.map((value) => ({ value, label: undefined }))).map(
    ({ value, label }) => ({ value, label: label ?? labelOfOrder(asText(value)) }),
  );
  if (choices.length === 0 && !declared) return input;
  const schema = { type: 'string', title: 'Sort by', default: input.schema.default, choices } as const;
  return { ...input, description: undefined, separator: undefined, schema };
}

/** Ascending, and descending where the parameter shows how that is written. */
function ordersOf(field: string, { name, description, schema }: Input): string[] {
  const said = [description, schema.description, asText(schema.default), asText(schema.example)].join(' ');
  if (/,\(?(?:asc|desc)/i.test(said)) return [`${field},asc`, `${field},desc`];
  if (/:\(?(?:asc|desc)/i.test(said)) return [`${field}:asc`, `${field}:desc`];
  if (name.startsWith('$')) return [field, `${field} desc`];
  const hasMinus = name === 'ordering' || /(?:^|[\s'"`(])-(?:\w|['"`)])|minus|hyphen/i.test(said);
  return hasMinus ? [field, `-${field}`] : [field];
}

function labelOfOrder(order: string): string {
  const field = order.replace(/^[-+]|[ ,:_.](?:asc|desc)$/i, '');
  return (
    asWords(field).replace(/ ID$/, '') + (/^-|[ ,:_.]desc$/i.test(order) ? ' ↓' : field === order ? '' : ' ↑')
  );
}
