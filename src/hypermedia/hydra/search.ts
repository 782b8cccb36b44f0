// https://www.hydra-cg.com/spec/latest/core/#templated-links
import type { Json } from '../../formats/json.js';
import type { Choice, Link, Parameter } from '../item.js';
import { objects, text } from '../members.js';
import { wordsOfName } from '../naming.js';
import { hydraMember } from './nodes.js';

const MAX_VARIABLES = 150;
const MAX_TEMPLATE_LENGTH = 8000;
const EXPRESSION = /\{([+#./;?&]?)([^{}]*)\}/g;
const choices = (...pairs: [string, string][]): Choice[] => pairs.map(([value, label]) => ({ value, label }));
const ORDERS = choices(['asc', 'Ascending'], ['desc', 'Descending']);
const ANSWERS = choices(['true', 'Yes'], ['false', 'No']);
const COMPARISONS = new Map([
  ['gt', 'above'],
  ['gte', 'at least'],
  ['lt', 'below'],
  ['lte', 'at most'],
]);

/** An IriTemplate as a form, filled in from `current`, the address of the view that is shown. */
export function readIriTemplate(search: Json, current: string | undefined): Link[] {
  const template = text(hydraMember(search, 'template'));
  if (template === undefined || template.length > MAX_TEMPLATE_LENGTH) return [];
  const required = new Set(
    objects(hydraMember(search, 'mapping'))
      .filter((mapping) => hydraMember(mapping, 'required') === true)
      .map((mapping) => text(hydraMember(mapping, 'variable'))),
  );
  const query = new URLSearchParams(/\?([^#]*)/.exec(current ?? '')?.[1]);
  const places = new Map<string, 'path' | 'query'>();
  for (const [, operator, list = ''] of template.matchAll(EXPRESSION)) {
    for (const variable of list.split(',').filter(Boolean))
      places.set(variable.replace(/\*$|:\d+$/, ''), operator === '?' || operator === '&' ? 'query' : 'path');
  }
  // API Platform offers most filters twice, for one value and for several. The one in use is kept.
  const isSpare = (name: string): boolean =>
    name.endsWith('[]')
      ? places.has(name.slice(0, -2)) && !query.has(name)
      : places.has(`${name}[]`) && query.has(`${name}[]`);
  const parameters = [...places]
    .filter(([name]) => !isSpare(name))
    .slice(0, MAX_VARIABLES)
    .map(([name, place]) => ({
      ...parameterFor(name, query),
      place,
      required: place === 'path' || required.has(name),
    }));
  return parameters.length > 0 ? [{ rels: ['search'], href: template, parameters, isFilter: true }] : [];
}

/** The keys of the member that a variable filters or sorts by. A search of all text has none. */
export function searchedMembers(name: string): string[] {
  const { head, key, isOrder } = partsOf(name);
  if (/^(?:q|query|search)$/.test(name)) return [];
  return (isOrder || head === 'exists' ? key : head).split('.');
}

/** `price[gte]` has the head `price` and the key `gte`. */
function partsOf(name: string): { head: string; key: string; isOrder: boolean } {
  const [, head = name, key = ''] = /^([^[]*)\[([^\]]*)\]/.exec(name) ?? [];
  return { head, key, isOrder: /^_?(?:order|sort)$/.test(head) && key !== '' };
}

function parameterFor(name: string, query: URLSearchParams): Parameter {
  const multiple = name.endsWith('[]');
  const { head, key, isOrder } = partsOf(name);
  const options = isOrder ? ORDERS : head === 'exists' || key === 'exists' ? ANSWERS : undefined;
  const words = isOrder
    ? `sort by ${wordsOfName(key)}`
    : head === 'exists'
      ? `has ${wordsOfName(key)}`
      : `${wordsOfName(head)} ${COMPARISONS.get(key) ?? wordsOfName(key)}`.trim();
  const value = multiple ? query.getAll(name) : (query.get(name) ?? undefined);
  const isDate = /(?:before|after)$/.test(key) && /^(?:\d{4}-\d\d-\d\d)?$/.test(query.get(name) ?? '');
  return {
    name,
    label: words.replace(/\bid\b/g, 'ID').replace(/^./u, (letter) => letter.toUpperCase()),
    type: options ? 'select' : isDate ? 'date' : 'text',
    value,
    options,
    multiple,
    attributes: {},
  };
}
