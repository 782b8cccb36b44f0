// JSON-LD in its compact form. No context is fetched, so terms are known by their usual names.
import { entriesOf, isObject, type Json, type JsonObject, member, objectFrom } from '../../formats/json.js';
import { tokens } from '../members.js';

const HYDRA = /^(?:hydra:|https?:\/\/www\.w3\.org\/ns\/hydra\/core#)/;
const MAX_PREFIX_LENGTH = 200;
const NAMES_A_PATH = /(?:path|dir|directory|folder|file|filename|slug|pattern|route|prefix)s?$/i;
// API Platform's name for an object that has no address.
const BLANK_NODE = /^_:|\/\.well-known\/genid\//;

/** `hydra:member` is `member`, as API Platform 4 writes it. */
export function termOf(name: string): string {
  return name.replace(HYDRA, '');
}

export function hydraMember(node: Json | undefined, term: string): Json | undefined {
  return (
    member(node, `hydra:${term}`) ??
    member(node, term) ??
    member(node, `http://www.w3.org/ns/hydra/core#${term}`)
  );
}

export function typesOf(node: JsonObject): string[] {
  return tokens(node['@type']).map(termOf);
}

/** The address of a node, which may be given by that alone. */
export function iriOf(node: Json | undefined): string | undefined {
  const iri = isObject(node) ? node['@id'] : node;
  return typeof iri === 'string' && iri !== '' && !BLANK_NODE.test(iri) ? iri : undefined;
}

/** A value without the keywords that only a JSON-LD processor needs. */
export function withoutKeywords(value: Json): Json {
  if (Array.isArray(value)) return value.map(withoutKeywords);
  if (!isObject(value)) return value;
  const literal = value['@value'] ?? value['@list'] ?? value['@set'];
  if (literal !== undefined) return withoutKeywords(literal);
  const isShown = (name: string): boolean =>
    name === '@id' ? iriOf(value) !== undefined : name !== '@type' && name !== '@context';
  const members = entriesOf(value).filter(([name]) => isShown(name));
  return objectFrom(members.map(([name, each]) => [name, withoutKeywords(each)]));
}

/** Whether a path in a JSON-LD `document` leads to a resource: a collection and a key, below the API's prefix. */
export function isIri(name: string, path: string, document: Json | undefined): boolean {
  const context = member(document, '@context');
  if (context === undefined || NAMES_A_PATH.test(name.slice(-MAX_PREFIX_LENGTH))) return false;
  const prefix =
    (typeof context === 'string' &&
      /^(\/(?:[^/]+\/)*?)contexts\//.exec(context.slice(0, MAX_PREFIX_LENGTH))?.[1]) ||
    '/';
  return path.startsWith(prefix) && /^[^/]+\/[^/]/.test(path.slice(prefix.length));
}
