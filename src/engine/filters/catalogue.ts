import { keywordsOf } from '../runtime/keywords.js';
import type { Callable } from '../runtime/run.js';
import { isText, toText } from '../runtime/values.js';
import type { Filter } from '../types.js';
import { withOrigins } from './derived.js';
import { intlFilters } from './intl.js';
import { dump, json } from './json.js';
import { listFilters } from './lists.js';
import { loadMarkdown, markdown } from './markdown.js';
import { numberFilters } from './numbers.js';
import { paging } from './paging.js';
import { textFilters } from './text.js';

export interface FilterEntry {
  readonly apply: Callable;
  /** The same, keeping track of the values in a macro's output. */
  readonly applyTraced?: Callable;
  /** Equal input may not give equal output. */
  readonly volatile: boolean;
  /** Loads what it needs, so that no render's clock counts that. */
  readonly prepare?: () => unknown;
}

const withDefault: Callable = (_, value, fallback, ifFalsy) => {
  if (ifFalsy) return value || fallback;
  return value === undefined ? fallback : value;
};

function throughHost(method: 'href' | 'asset'): Callable {
  return (run, value) => {
    if (value === null || value === undefined) return '';
    const url = toText(run, value);
    run.borrow(url.length * 9);
    const mapped = run.host[method](url);
    run.reserve(mapped.length + 64);
    // It may have read a file, which no count of steps allows for.
    if (method === 'asset') run.checkClock();
    return mapped;
  };
}

const builtIn: Record<string, Callable> = {
  ...textFilters,
  ...listFilters,
  ...numberFilters,
  ...intlFilters,
  asset: throughHost('asset'),
  d: withDefault,
  default: withDefault,
  dump,
  href: throughHost('href'),
  json,
  paging,
};

function fromUser(filter: Filter): Callable {
  return (run, value, ...args) => {
    // A filter is likely to print its arguments, which for lists that hold one another would never end.
    for (const arg of [value, ...args]) if (Array.isArray(arg) && run.owns(arg)) toText(run, arg);
    const keywords = keywordsOf(args);
    // Filters written for Nunjucks know keyword arguments by this member.
    if (keywords)
      args[args.length - 1] = { ...Object.fromEntries(Object.entries(keywords)), __keywords: true };
    const result = filter(value, ...args);
    if (result instanceof Promise) {
      result.catch(() => {});
      throw new TypeError('it returned a promise, and filters must be synchronous');
    }
    if (result !== value && (isText(result) || Array.isArray(result))) run.spend(result.length);
    run.checkClock();
    return result;
  };
}

/** All filters by name. A user's filter replaces a built-in one of its name. */
export function filterCatalogue(own: Readonly<Record<string, Filter>>): ReadonlyMap<string, FilterEntry> {
  const catalogue = new Map<string, FilterEntry>();
  for (const [name, apply] of Object.entries(builtIn))
    catalogue.set(name, { apply, applyTraced: withOrigins(name, apply), volatile: name === 'random' });
  catalogue.set('markdown', { apply: markdown, volatile: false, prepare: loadMarkdown });
  for (const [name, filter] of Object.entries(own))
    catalogue.set(name, { apply: fromUser(filter), volatile: true });
  return catalogue;
}
