import { isAlias, isMap, isScalar, isSeq, parseDocument } from 'yaml';
import { asFailure, Failure } from '../../failure.js';
import { isObject, type Json, objectFrom, stringifyJson } from '../../formats/json.js';
import { parseJson } from '../../formats/parse-json.js';
import { membersIn } from './values.js';

const MERGED_KEYS_PER_CHARACTER = 4;

export interface ParsingLimits {
  readonly nesting: number;
  readonly objects: number;
}

/** Servers label both formats wrongly, so the text itself decides. */
export function looksLikeJson(text: string): boolean {
  return /^\s*(?:\{\s*["}]|\[|\/[/*])/.test(text);
}

/** JSON or YAML. Throws a Failure, which quotes nothing of the text. */
export function parseDescription(text: string, limits: ParsingLimits): Json {
  if (!looksLikeJson(text)) return parseYaml(text.replace(/\r\n?/g, '\n'), limits);
  const json = withoutNonNumbers(text);
  try {
    return parseJson(json, limits.nesting, limits.objects);
  } catch (error) {
    const { kind, message } = asFailure(error, 'syntax');
    const position = /at position (\d+)/.exec(message)?.[1];
    const line = position === undefined ? undefined : lineAt(json, Number(position));
    throw new Failure(kind, message.replace(/(?: in JSON)? at position \d+.*/, ''), { line });
  }
}

/** Python writes `NaN` and `Infinity`, as for a bound of `math.inf`. */
function withoutNonNumbers(text: string): string {
  if (!/[:,[] ?(?:NaN|-?Infinity)\s*[,\]}]/.test(text)) return text;
  let isInString = false;
  return text.replace(/\\.|"|-?Infinity|NaN/g, (token) => {
    if (token === '"') isInString = !isInString;
    return isInString || !/^[-IN]/.test(token) ? token : 'null';
  });
}

function parseYaml(text: string, { nesting, objects }: ParsingLimits): Json {
  // The core schema leaves dates and `no` as text. Looking for equal keys is quadratic, and the last one wins.
  const { contents, errors } = parseDocument(text, {
    schema: 'core',
    resolveKnownTags: false,
    uniqueKeys: false,
    intAsBigInt: true,
    prettyErrors: false,
    logLevel: 'error',
  });
  const [error] = errors;
  if (error) {
    const reason = error.code === 'MULTIPLE_DOCS' ? 'It holds several documents' : error.message;
    throw new Failure('syntax', `Invalid YAML: ${reason.replace(/: .*/s, '').slice(0, 200)}`, {
      line: lineAt(text, error.pos[0]),
    });
  }
  const anchors = new Map<string, Json>();
  let count = 0;
  let merged = 0;

  // The library's own conversion repeats its work for each merge key. Here an alias is the very same object.
  function convert(node: unknown, depth: number): Json {
    if (isAlias(node)) {
      if (anchors.has(node.source)) return anchors.get(node.source) ?? null;
      const line = lineAt(text, node.range?.[0] ?? 0);
      throw new Failure('syntax', 'Invalid YAML: An alias has no anchor', { line });
    }
    if (isScalar(node)) return anchored(node.anchor, scalarOf(node.value));
    if (!isMap(node) && !isSeq(node)) return null;
    if (depth >= nesting)
      throw new Failure('limit', `The YAML nests deeper than limits.nesting (${nesting})`);
    if (++count > objects)
      throw new Failure('limit', `The YAML has more objects than limits.objects (${objects})`);
    if (isSeq(node)) {
      const list = anchored<Json[]>(node.anchor, []);
      for (const item of node.items) list.push(convert(item, depth + 1));
      return list;
    }
    // It is there before its members, for those that lead back to it.
    const early = node.anchor === undefined ? undefined : anchored(node.anchor, {});
    const entries = new Map<string, Json>();
    for (const pair of node.items) {
      const key = keyOf(pair.key, convert(pair.key, depth + 1));
      const value = convert(pair.value, depth + 1);
      if (isScalar(pair.key) && pair.key.type === 'PLAIN' && key === '<<') merge(entries, value);
      else entries.set(key, value);
    }
    const object = objectFrom([...entries]);
    return early ? Object.defineProperties(early, Object.getOwnPropertyDescriptors(object)) : object;
  }

  function merge(entries: Map<string, Json>, sources: Json): void {
    for (const source of Array.isArray(sources) ? sources : [sources]) {
      const members = membersIn(source);
      merged += 1 + members.length;
      if (merged > text.length * MERGED_KEYS_PER_CHARACTER)
        throw new Failure('limit', 'Its merge keys make the YAML many times larger than its text');
      for (const [key, value] of members) if (!entries.has(key)) entries.set(key, value);
    }
  }

  function anchored<T extends Json>(anchor: string | undefined, value: T): T {
    if (anchor !== undefined) anchors.set(anchor, value);
    return value;
  }

  return convert(contents, 0);
}

function scalarOf(value: unknown): Json {
  return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : (value as Json);
}

function keyOf(node: unknown, value: Json): string {
  if (typeof value === 'string') return value;
  if (isScalar(node)) return node.source ?? '';
  return isObject(value) || Array.isArray(value) ? '' : stringifyJson(value);
}

function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at !== -1 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}
