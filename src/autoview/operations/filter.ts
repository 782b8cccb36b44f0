// A GET's query parameters, as a link that is a form.
import type { Json } from '../../formats/json.js';
import { appendQuery, decodeLeniently, pathOf, percentEncoded } from '../../formats/url.js';
import type { Link, Parameter } from '../../hypermedia/item.js';
import { asText } from '../../hypermedia/members.js';
import { isPagingParameter, sizeParameter } from '../../hypermedia/paging.js';
import type { Spot } from '../../openapi/api.js';
import type { Input, Schema } from '../../openapi/description.js';
import { parameterForInput } from '../../openapi/fields/fields.js';
import type { Offer } from '../../openapi/offers.js';
import type { ApiReply } from '../../upstream/reply.js';
import { isAskedByUrl } from '../read-item.js';
import { choicesFor } from './relations/choices.js';
import { labelOfFilter, SEARCH } from './filter-labels.js';
import { queryInputsOf } from './hints.js';
import { asDirection, asSort, SORT_TITLES } from './sorting.js';
import { labelOfOperation } from './titles.js';
import type { Veil } from './veil.js';
import type { Workshop } from './workshop.js';

// These change a reply's shape or who is asking, and are no filters.
const NO_FILTER =
  /^\$?(?:format|fields|select|expand|embed|include|callback|pretty\w*|api[_-]?key|access_token)$/i;

/** The "Filter" form of a reply's page. `fields` are the names by which its rows could be sorted. */
export function filterLink(
  spot: Spot,
  reply: ApiReply,
  fields: readonly string[],
  workshop: Workshop,
): Link[] {
  if (!isAskedByUrl(reply, workshop.lookups.guide.page)) return [];
  const href = reply.url;
  const names = queryInputsOf(spot.resource).map(({ name }) => name);
  const sortable = fields.filter((field) => !workshop.veil.betrays(field));
  const inputs = askedInputs(spot, workshop)
    .map((input) => asDirection(input, names) ?? asSort(input, names, sortable))
    .sort((a, b) => placeInForm(a) - placeInForm(b));
  if (inputs.length === 0) return [];
  const query = new URLSearchParams(href.slice(pathOf(href).length));
  const isOwn = (name: string): boolean =>
    isPagingParameter(name, names) ||
    inputs.some(
      (input) => name === input.name || (input.isDeepObject === true && name.startsWith(`${input.name}[`)),
    );
  const kept = href
    .slice(pathOf(href).length + 1)
    .split('&')
    .filter((pair) => pair !== '' && !isOwn(decodeLeniently(pair.replace(/=.*/s, ''))));
  const start = appendQuery(pathOf(href), kept.join('&')).replace(/[{}]/g, encodeURIComponent);
  const parameters = inputs.map((input) => parameterFor(input, valueOf(input, query), spot, workshop));
  return [
    {
      rels: ['filter'],
      label: 'Filter',
      isFilter: true,
      href: templateOf(start, inputs, parameters),
      parameters,
    },
  ];
}

/** The way to a page that cannot be asked for without a key or a query. */
export function askingLink(offer: Offer, href: string, workshop: Workshop): Link {
  const { operation, resource } = offer;
  const inPath = operation.inputs.filter(({ name, place }) => place === 'path' && href.includes(`{${name}}`));
  const inQuery = queryInputsOf(resource).filter(({ isRequired }) => isRequired);
  const parameters = [...inPath, ...inQuery].map((input) => parameterFor(input, undefined, offer, workshop));
  const start = href.replace(/\{([^{}]*)\}/g, (_, name: string) => `{${variableFor(name)}}`);
  const template = templateOf(start, inQuery, parameters.slice(inPath.length));
  return { rels: ['search'], label: labelOfOperation(operation, resource), href: template, parameters };
}

function placeInForm({ name, schema }: Input): number {
  return SEARCH.test(name) ? -1 : SORT_TITLES.indexOf(schema.title ?? '') + 1;
}

function askedInputs({ resource }: Spot, { veil }: Workshop): Input[] {
  const names = queryInputsOf(resource).map(({ name }) => name);
  const isPaging = (name: string): boolean => isPagingParameter(name, names) || name === sizeParameter(names);
  return queryInputsOf(resource)
    .filter(({ name }) => !isPaging(name) && !NO_FILTER.test(name) && !veil.betrays(name))
    .map((input) => withoutHidden(input, veil));
}

/** Its help, default or choices may name a member too. */
function withoutHidden(input: Input, veil: Veil): Input {
  if (!veil.isDrawn) return input;
  const isKept = (said: Json | undefined): boolean => said === undefined || !veil.betrays(asText(said));
  const kept = <Said extends Json>(said: Said | undefined): Said | undefined =>
    isKept(said) ? said : undefined;
  const cleared = (schema: Schema): Schema => ({
    ...schema,
    description: kept(schema.description),
    default: kept(schema.default),
    example: kept(schema.example),
    choices: schema.choices?.filter(({ value }) => isKept(value)),
  });
  const { schema, description } = input;
  const items = schema.items && cleared(schema.items);
  return { ...input, description: kept(description), schema: { ...cleared(schema), items } };
}

function parameterFor(input: Input, value: Json | undefined, from: Spot, { lookups }: Workshop): Parameter {
  const related = choicesFor(input.name, input.schema.items ?? input.schema, from, lookups);
  const parameter = parameterForInput(input, value, related);
  return {
    ...parameter,
    name: variableFor(input.name),
    label: (input.place === 'query' ? labelOfFilter(input.name) : undefined) ?? parameter.label,
  };
}

function valueOf({ name, schema, separator }: Input, query: URLSearchParams): Json | undefined {
  const values = query.getAll(name).filter(Boolean);
  if (schema.type !== 'array' || values.length === 0) return values.at(-1);
  return separator === undefined ? values : values.flatMap((value) => value.split(separator));
}

function templateOf(start: string, inputs: readonly Input[], parameters: readonly Parameter[]): string {
  const variables = parameters.map(
    ({ name }, at) =>
      name + (inputs[at]?.schema.type === 'array' && inputs[at].separator === undefined ? '*' : ''),
  );
  return variables.length === 0
    ? start
    : `${start}{${start.includes('?') ? '&' : '?'}${variables.join(',')}}`;
}

function variableFor(name: string): string {
  return percentEncoded(name).replace(
    /[!'()*~]/g,
    (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}
