// A parameter that sorts, as a choice among a list's columns. Few documents name what it takes.
import { asText } from '../../hypermedia/members.js';
import type { Input } from '../../openapi/description.js';
import { asWords } from './titles.js';

const SORT = /^[_$]?(?:sort(?:[_-]?(?:by|field|key))?|ordering|order[_-]?by)$/i;
const DIRECTION = /^_?(?:(?:sort[_-]?)?(?:order|dir|direction)|desc|descending|reverse)$/i;
const MAX_FIELDS = 30;
const WAY = /^(?:a|de)sc(?:ending)?$/i;
/** In the order in which a form has them. */
export const SORT_TITLES = ['Sort by', 'Order'];

/** A parameter that only says which way to sort; `undefined` for any other. */
export function asDirection(input: Input, names: readonly string[]): Input | undefined {
  const { choices: declared, type = 'string', default: usual } = input.schema;
  const isNamed = DIRECTION.test(input.name) && /order|dir/i.test(input.name);
  const isLikely = isNamed && names.some((name) => SORT.test(name));
  const guessed = /^[A-Z]+$/.test(asText(usual)) ? ['ASC', 'DESC'] : ['asc', 'desc'];
  const ways = declared?.map(({ value }) => asText(value)) ?? (isLikely ? guessed : []);
  const areWays = ways.length > 0 && [...ways, asText(usual ?? 'asc')].every((way) => WAY.test(way));
  if (type !== 'string' || !areWays || !(isNamed || SORT.test(input.name))) return undefined;
  const choices = ways.map((value) => ({ value, label: /^a/i.test(value) ? 'Ascending' : 'Descending' }));
  return { ...input, description: undefined, schema: { type, title: 'Order', default: usual, choices } };
}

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
