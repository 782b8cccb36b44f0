// `replace`, `split` and `match` as JavaScript has them, for plain text and for a Pattern.
import { ITEM_BYTES } from './budget.js';
import { affordSearch } from './operators.js';
import { Pattern, type Match } from './pattern.js';
import type { Run } from './run.js';
import { toText } from './values.js';

export function* occurrences(run: Run, text: string, part: string): Generator<Match, undefined> {
  affordSearch(run, text, part);
  for (let from = 0; from <= text.length;) {
    const index = text.indexOf(part, from);
    if (index < 0) return;
    run.tick(8);
    yield { index, end: index + part.length, groups: [part] };
    from = index + (part.length || 1);
  }
}

/** `text` with the first `limit` matches replaced. */
export function replaceMatches(
  run: Run,
  text: string,
  matches: Iterable<Match>,
  limit: number,
  replacementFor: (match: Match) => string,
): string {
  let result = '';
  let copied = 0;
  let count = 0;
  run.reserve(text.length);
  if (!(limit > 0)) return text;
  for (const match of matches) {
    const replacement = replacementFor(match);
    run.reserve(replacement.length + 2 * ITEM_BYTES);
    result += text.slice(copied, match.index) + replacement;
    copied = match.end;
    if (++count >= limit) break;
  }
  return result + text.slice(copied);
}

function expandReference(reference: string, text: string, match: Match, target: unknown): string {
  const code = reference.slice(1);
  if (code === '$') return '$';
  if (code === '&') return text.slice(match.index, match.end);
  if (code === '`') return text.slice(0, match.index);
  if (code === "'") return text.slice(match.end);
  const group =
    code.startsWith('<') && target instanceof Pattern ? target.groupNumber(code.slice(1, -1)) : +code;
  if (group && group < match.groups.length) return match.groups[group] ?? '';
  // With one group, `$10` is that group and a zero.
  return /^\d\d$/.test(code)
    ? expandReference(reference.slice(0, 2), text, match, target) + code[1]
    : reference;
}

export function replace(run: Run, text: string, target: unknown, replacement: unknown, all: boolean): string {
  const isPattern = target instanceof Pattern;
  const matches = isPattern ? target.matches(run, text) : occurrences(run, text, toText(run, target));
  const template = toText(run, replacement);
  return replaceMatches(run, text, matches, all || (isPattern && target.isGlobal) ? Infinity : 1, (match) => {
    if (typeof replacement === 'function')
      return toText(run, replacement(...match.groups, match.index, text));
    if (!template.includes('$')) return template;
    run.borrow(template.length * ITEM_BYTES);
    return template.replace(/\$(?:[$&`']|\d\d?|<\w{1,64}>)/g, (reference) => {
      const expanded = expandReference(reference, text, match, target);
      run.reserve(expanded.length);
      return expanded;
    });
  });
}

export function split(run: Run, text: string, separator: unknown): (string | undefined)[] {
  if (separator === undefined) return [text];
  const part = separator instanceof Pattern ? separator : toText(run, separator);
  const matches = part instanceof Pattern ? part.matches(run, text) : occurrences(run, text, part);
  const parts: (string | undefined)[] = [];
  let start = 0;
  for (const { index, end, groups } of matches) {
    if (text === '') return [];
    if (end === start || index === text.length) continue;
    run.spend(ITEM_BYTES);
    parts.push(text.slice(start, index), ...groups.slice(1));
    start = end;
  }
  parts.push(text.slice(start));
  run.reserve(text.length);
  return parts;
}

export function asPattern(value: unknown): Pattern {
  if (value instanceof Pattern) return value;
  throw new TypeError('expected a regular expression, written as r/…/');
}

export function execute(run: Run, text: string, pattern: Pattern): unknown[] | null {
  const found = pattern.first(run, text);
  return found ? Object.assign(run.own(found.groups), { index: found.index }) : null;
}

export function match(run: Run, text: string, pattern: Pattern): unknown[] | null {
  if (!pattern.isGlobal) return execute(run, text, pattern);
  const found = Array.from(pattern.matches(run, text), ({ groups }) => groups[0]);
  return found.length > 0 ? run.own(found) : null;
}
