// An address that is a Nunjucks template. Only what it has written out can end a segment or a parameter.
import { suggestion } from '../config/problems.js';
import type { AddressPiece, Engine } from '../engine/types.js';
import { Failure } from '../failure.js';
import { leavesSegment, MAX_URL_LENGTH, urlTooLong } from '../formats/uri-template.js';
import { encodeUnsafe, percentEncoded } from '../formats/url.js';
import { type Address, type Filled, HOLE, lacksValue, valueIn } from './address.js';

// What is left of lines that were broken for reading, in YAML's `|` or `>` style.
const LAYOUT = /\n| (?=[/?&])/g;
// A parameter with no `?` before it, since that was in an `if` with the one before.
const FIRST_PARAMETER = /^([^?#]*?)&(?=[^/?#&=]*=)/;

/** Throws a Failure if it is malformed. */
export function nunjucksAddress(text: string, engine: Engine): Address {
  if (text.length > MAX_URL_LENGTH) throw urlTooLong();
  const template = engine.compileAddress(text);
  for (const { kind, name } of template.unknownNames) {
    const hint = kind === 'filter' ? suggestion(name, engine.filterNames) : '';
    throw new Failure('syntax', `unknown ${kind} "${name}".${hint}`, { url: text });
  }
  const { names } = template;
  return {
    text,
    names,
    required: [],
    outlines: () => [
      ...new Set(template.outlines().map((each) => tidied(each).replace(/[?#].*/s, '') || each.trim())),
    ],
    isVolatile: template.volatile,
    heapBytes: template.heapBytes,
    fill(scope) {
      const given = names
        .map((name) => [name, valueIn(scope, name)])
        .filter(([, value]) => value !== undefined);
      return assemble(
        template.render({ ...scope.parameters, ...Object.fromEntries(given) }, scope.request),
        text,
      );
    },
  };
}

function tidied(written: string): string {
  return written
    .replace(/\s+/g, (space) => (space.includes('\n') ? '\n' : ' '))
    .trim()
    .replace(LAYOUT, '')
    .replace(FIRST_PARAMETER, '$1?');
}

function assemble(pieces: readonly AddressPiece[], written: string): Filled {
  if (pieces.reduce((length, { text }) => length + text.length + 1, 0) > MAX_URL_LENGTH) throw urlTooLong();
  const values = pieces.filter(({ isValue }) => isValue).map(({ text }) => text);
  const outline = tidied(
    pieces.map(({ text, isValue }) => (isValue ? HOLE : text.replaceAll(HOLE, '%00'))).join(''),
  );
  const [, path = '', query = '', fragment = ''] = /^([^?#]*)\??([^#]*)(.*)$/s.exec(outline) ?? [];
  const inPath = values.slice(0, path.split(HOLE).length - 1);
  if (inPath.includes('')) throw lacksValue('a segment of the path', written);
  if (inPath.includes('.') || inPath.includes('..')) throw leavesSegment(written);

  let next = 0;
  const filled = (part: string): string =>
    encodeUnsafe(part.replaceAll(HOLE, () => percentEncoded(values[next++] ?? '')));
  const start = filled(path);
  const parameters = filled(query)
    .split('&')
    .filter((parameter) => !/^(?:[^=]*=)?$|^=/.test(parameter));
  const url = start + (parameters.length > 0 ? `?${parameters.join('&')}` : '') + filled(fragment);
  if (url.length > MAX_URL_LENGTH) throw urlTooLong();
  return {
    url,
    settled: inPath.length > 0 ? encodeUnsafe(path.slice(0, path.indexOf(HOLE))) + HOLE : undefined,
    hidesSlash: inPath.some((value) => /[/\\]/.test(value)),
    written,
  };
}
