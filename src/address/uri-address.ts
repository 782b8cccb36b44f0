// An address that is an RFC 6570 template.
import type { Json } from '../formats/json.js';
import {
  expandsToNothing,
  expandUriTemplate,
  type UriExpander,
  uriExpander,
  variablesOf,
} from '../formats/uri-template.js';
import { appendQuery, percentEncoded } from '../formats/url.js';
import {
  type Address,
  type AddressScope,
  type Filled,
  HOLE,
  isFromRequest,
  lacksValue,
  valueIn,
} from './address.js';

const EXPRESSION = /\{[^{}]*\}/g;
const PATH_END = /\{[?&#]|[?#]|$/;
const QUERY_END = /\{#|#|$/;
const PARAMETERS = /\{[?&]([^{}]*)\}/g;
const UNCONFINED = /\{[+#]|\*/;
const WHOLE_QUERY = '$request.query*';
// `{?$request.query.page}` means `page`.
const OUR_PART_OF_A_NAME = /&%24(?:request\.(?:query\.|params\.)?|model\.|user\.)/g;

/** Throws a Failure if it is malformed. */
export function uriAddress(text: string): Address {
  const variables = variablesOf(text);
  const pathEnd = text.search(PATH_END);
  const queryEnd = text.search(QUERY_END);
  // The query is expanded by itself: where `{?a}{&b}` has no `a`, RFC 6570 would put `b` in the path.
  let passesQuery = false;
  const query = text.slice(pathEnd, queryEnd).replace(PARAMETERS, (_, list: string) => {
    const named = list.split(',').filter((each) => each !== WHOLE_QUERY);
    passesQuery ||= list.split(',').includes(WHOLE_QUERY);
    return named.length > 0 ? `{&${named.join(',')}}` : '';
  });
  const expressions = [...text.matchAll(EXPRESSION)].map(({ 0: written, index }) => ({
    index,
    names: variablesOf(written).map(({ name }) => name),
  }));

  const expandPath = partExpander(text.slice(0, pathEnd), true);
  const expandQuery = partExpander(`?${query}`, false);
  const expandFragment = partExpander(text.slice(queryEnd), false);

  function fill(scope: AddressScope): Filled {
    const valueOf = (name: string): Json | undefined => valueIn(scope, name);
    // `/orders/` is not order number nothing, and `?customer=` may mean everyone's.
    const lacking = variables.find(
      ({ name, optional, inQuery }) =>
        !optional && (inQuery ? valueOf(name) == null : expandsToNothing(valueOf(name))),
    );
    if (lacking) throw lacksValue(`{${lacking.name}}`, text);

    const isForeign = (name: string): boolean => !scope.trustsData || isFromRequest(name, scope.parameters);
    const inPath = expressions.filter(({ index, names }) => index < pathEnd && names.some(isForeign));
    const own =
      query &&
      expandQuery(valueOf, isForeign)
        .replace(OUR_PART_OF_A_NAME, '&')
        .replace(/^[?&]+/, '');
    const url = appendQuery(expandPath(valueOf, isForeign), own) + expandFragment(valueOf, isForeign);
    const start = inPath[0]?.index;
    const before = text.slice(0, start);
    return {
      url: passesQuery ? withVisitorsQuery(url, scope) : url,
      settled:
        start === undefined
          ? undefined
          : (/[{\u0080-\uffff ]/.test(before) ? expandUriTemplate(before, valueOf) : before) +
            outlineOf(text.slice(start, text.indexOf('}', start) + 1)),
      hidesSlash: inPath.some(({ names }) =>
        names.some((name) => isForeign(name) && hasSlash(valueOf(name))),
      ),
      written: text,
    };
  }

  return {
    text,
    names: variables.map(({ name }) => name),
    required: variables.filter(({ optional }) => !optional).map(({ name }) => name),
    outlines: () => [outlineOf(text.slice(0, pathEnd))],
    isVolatile: false,
    heapBytes: 1500 + 100 * text.length,
    fill,
  };
}

/** For the path, query or fragment. It is read once, unless that depends on whose its values are. */
function partExpander(
  part: string,
  isPath: boolean,
): (valueOf: (name: string) => Json | undefined, isForeign: (name: string) => boolean) => string {
  let expand: UriExpander | undefined;
  if (!UNCONFINED.test(part)) return (valueOf) => (expand ??= uriExpander(part))(valueOf);
  return (valueOf, isForeign) => {
    const confine = (written: string): string =>
      UNCONFINED.test(written) && variablesOf(written).some(({ name }) => isForeign(name))
        ? confined(written, isPath)
        : written;
    return expandUriTemplate(part.replace(EXPRESSION, confine), valueOf);
  };
}

/** Many APIs take the last of two values, so a visitor may not repeat a parameter that the address has. */
function withVisitorsQuery(url: string, { request }: AddressScope): string {
  const own = new URLSearchParams(/^[^?#]*(\?[^#]*)/.exec(url)?.[1]);
  const added = Object.entries(request.query)
    .filter(([name]) => !own.has(name))
    .flatMap(([name, values]) =>
      [values].flat().map((value) => `${percentEncoded(name)}=${percentEncoded(value)}`),
    );
  return appendQuery(url, added.join('&'));
}

/** The expression without what lets a value add a segment or a parameter of its own. */
function confined(expression: string, isInPath: boolean): string {
  const encoded = expression.replace('{+', '{').replace('{#', '#{');
  return isInPath ? encoded.replaceAll('*', '') : encoded;
}

function outlineOf(path: string): string {
  return path.replace(EXPRESSION, (written) => (written.startsWith('{/') ? `/${HOLE}` : HOLE));
}

function hasSlash(value: Json | undefined): boolean {
  if (typeof value !== 'object' || value === null) return /[/\\]/.test(String(value));
  return Object.entries(value).some(([key, inner]) => hasSlash(key) || hasSlash(inner as Json));
}
