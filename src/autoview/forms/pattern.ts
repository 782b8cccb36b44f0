// Browsers compile `pattern` with the `v` flag, and ignore one that it does not allow, such as `[\w-.]+`.
import { RE2JS } from 're2js';
import { memoize } from '../../memoize.js';

const MAX_LENGTH = 2000;
// RE2's work is its program's size times the text's length. Beyond these, a value is taken not to match.
const MAX_CHECKED_LENGTH = 200;
const MAX_PROGRAM_SIZE = 600;
const MAX_STEPS = 50_000;
// Each of these stands for thousands of texts, and takes milliseconds to compile.
const EMOJI_SET = /\\p\{(?:RGI|Basic)_/;
const ESCAPE = String.raw`\\(?:[pP]\{[\w=]+\}|u\{[\da-fA-F]+\}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|c[a-zA-Z]|k<\w+>|[^])`;
const TOKEN = new RegExp(String.raw`${ESCAPE}|\[(?:\\[^]|[^\]\\])*\]|\{\d+(?:,\d*)?\}|[^]`, 'gu');
const ATOM = String.raw`\\[0-3]?[0-7]{1,2}|${ESCAPE}|[^]`;
const CLASS_MEMBER = new RegExp(`(${ATOM})(?:-(${ATOM}))?`, 'gu');
const SET = /^\\(?:[dDsSwW]$|[pP]\{)/;
// In JavaScript these would be letters and brackets, and so refuse what their author meant to allow.
const OTHER_DIALECT = /^\\[AZzhHRQ]$|^\[.*&&\[/s;
const POSIX_CLASS = /\[:[a-z]{4,6}:\]/;

/** An API's regular expression as an attribute that means the same, and allows `values`; `undefined` if there is none. */
export function htmlPattern(written: string, values: readonly string[]): string | undefined {
  const pattern = written.length <= MAX_LENGTH && translated(written);
  if (pattern === false) return undefined;
  const others = values.filter((value) => !surelyMatches(written, value));
  return [pattern, ...others.map((value) => value.replace(/[$(-+./?[-^{-}]/g, '\\$&'))].join('|');
}

const translated = memoize((written: string): string | false => {
  const tokens = written.match(TOKEN) ?? [];
  if (POSIX_CLASS.test(written) || written.split(EMOJI_SET).length > 3) return false;
  const isForeign = tokens.some((token) => OTHER_DIALECT.test(token));
  const needsFlag = !compiles(written, '') && compiles(written, 'v');
  const pattern = isForeign || needsFlag ? written : tokens.map(strictToken).join('');
  return compiles(pattern, 'v') && pattern;
});

function strictToken(token: string): string {
  if (/^[{}\]]$/.test(token)) return `\\${token}`;
  if (/^\\[^bBdDsSwWfnrtv\d$(-+./?[-^{-}]$/u.test(token))
    return /^\\[,:=!<]/.test(token) ? hex(token.slice(1)) : token.slice(1);
  if (!token.startsWith('[')) return token;
  const opening = token.startsWith('[^') ? '[^' : '[';
  const members = token.slice(opening.length, -1).replace(CLASS_MEMBER, (_, from: string, to?: string) => {
    if (to === undefined) return strictAtom(from);
    // Beside a set such as `\w`, a hyphen is itself.
    return strictAtom(from) + (SET.test(from) || SET.test(to) ? '\\-' : '-') + strictAtom(to);
  });
  return `${opening}${members.replace(/([!#$%&*+,.:;<=>?@^`~])(?=\1)/g, hex)}]`;
}

function strictAtom(atom: string): string {
  if (/^\\[0-7]+$/.test(atom)) return hex(String.fromCharCode(Number.parseInt(atom.slice(1), 8)));
  if (/^\\(?:[bdDsSwWfnrtv\\]$|[pPuxc].)/.test(atom)) return atom;
  const character = atom.replace(/^\\/, '');
  return /[()[\]{}/|-]/.test(character) ? `\\${character}` : character.replace('^', hex);
}

function hex(character: string): string {
  return `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
}

function compiles(source: string, flags: string): boolean {
  try {
    return Boolean(new RegExp(source, flags));
  } catch {
    return false;
  }
}

/** JavaScript's own engine could take for ever over an API's expression and a user's value. */
function surelyMatches(written: string, value: string): boolean {
  const compiled = written.length <= MAX_CHECKED_LENGTH && linear(written);
  return compiled !== false && compiled.programSize() * value.length < MAX_STEPS && compiled.matches(value);
}

/** About how long it is with its repeats written out, as RE2 would before it could tell that. */
function unrolledSize(written: string): number {
  const outer: number[] = [];
  let [size, last] = [0, 0];
  for (const token of written.match(TOKEN) ?? []) {
    const times = /^\{(?:\d+,)?(\d+),?\}$/.exec(token)?.[1];
    if (token === '(') {
      outer.push(size);
      size = 0;
    } else if (token === ')') [last, size] = [size, size + (outer.pop() ?? 0)];
    else if (times === undefined) [last, size] = [1, size + 1];
    else size += last * Math.max(0, Number(times) - 1);
  }
  return size;
}

const linear = memoize((written: string): RE2JS | false => {
  if (unrolledSize(written) > MAX_PROGRAM_SIZE * 4) return false;
  try {
    const compiled = RE2JS.compile(RE2JS.translateRegExp(written));
    return compiled.programSize() <= MAX_PROGRAM_SIZE && compiled;
  } catch {
    return false;
  }
});
