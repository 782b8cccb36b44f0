import { LRUCache } from 'lru-cache';

import type { Callable, Run } from '../runtime/run.js';
import { isPlainObject, isText, keysOf, toPrimitive, toText, type Primitive } from '../runtime/values.js';

type Options = Record<string, Primitive>;

const MAX_OPTIONS = 32;
const MAX_OPTION_LENGTH = 200;
const DECIMAL = /^[+-]?\d{1,400}(?:\.\d{1,400})?(?:e[+-]?\d{1,3})?$/i;
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,12})?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/i;
const HTTP_DATE = /^\w{3}, \d\d? \w{3} \d{4} \d\d:\d\d:\d\d (?:GMT|[+-]\d{4})$/;
const DATE_STYLES = ['short', 'medium', 'long', 'full'];
const NAMED_DATE_FORMATS = new Map<unknown, Options>([
  ...DATE_STYLES.map((dateStyle): [string, Options] => [dateStyle, { dateStyle }]),
  ['time', { timeStyle: 'short' }],
  ['datetime', { dateStyle: 'medium', timeStyle: 'short' }],
]);
// Options that do not choose what is shown, so the default format still applies.
const DATE_SETTINGS = new Set(['locale', 'timeZone', 'calendar', 'numberingSystem', 'hour12', 'hourCycle']);

/** Making a formatter takes some fifty times as long as using one. */
function cached<Formatter extends object>(make: (locale: string, options: Options) => Formatter) {
  const formatters = new LRUCache<string, Formatter>({ max: 500 });
  return (run: Run, options: Options): Formatter => {
    const locale = toText(run, options.locale ?? run.host.request.locale);
    const key = JSON.stringify([locale, options]);
    run.reserve(256);
    let formatter = formatters.get(key);
    if (!formatter) {
      // Its memory is outside the heap, and is freed only when the collector finds it.
      run.reserve(64 * 1024);
      formatters.set(key, (formatter = make(locale, options)));
    }
    return formatter;
  };
}

// English, not the server's own language, stands in for a locale that Intl does not know.
const numberFormat = cached((locale, options) => new Intl.NumberFormat([locale, 'en'], options));
const dateFormat = cached((locale, options) => new Intl.DateTimeFormat([locale, 'en'], options));

function option(run: Run, value: unknown): Primitive {
  const primitive = toPrimitive(run, value);
  if (typeof primitive === 'string' && primitive.length > MAX_OPTION_LENGTH)
    throw new TypeError('an option is too long');
  return typeof primitive === 'bigint' ? Number(primitive) : primitive;
}

/** Splits a filter's arguments into its one positional argument and Intl options, as keywords or an object. */
function readArguments(run: Run, args: unknown[]): [Primitive, Options] {
  const options: Options = {};
  for (const arg of args.slice(0, 2)) {
    if (!isPlainObject(arg)) continue;
    const keys = keysOf(run, arg);
    if (keys.length > MAX_OPTIONS) throw new TypeError('it has too many options');
    for (const key of keys) options[option(run, key) as string] = option(run, arg[key]);
  }
  return [isPlainObject(args[0]) ? undefined : option(run, args[0]), options];
}

/** What is not a number or a date is shown as it came, so that one odd record does not take the page down. */
const asItCame = (value: unknown): unknown => value ?? '';

function formatNumber(run: Run, value: unknown, options: Options): unknown {
  const amount = isText(value) || typeof value === 'bigint' ? toText(run, value) : value;
  const isNumber = typeof amount === 'number' || (typeof amount === 'string' && DECIMAL.test(amount));
  // Intl formats a string of digits exactly.
  return isNumber ? numberFormat(run, options).format(amount as number) : asItCame(value);
}

export const number: Callable = (run, value, ...args) => {
  const [digits, options] = readArguments(run, args);
  if (digits === undefined) return formatNumber(run, value, options);
  const fixed = { minimumFractionDigits: Number(digits), maximumFractionDigits: Number(digits) };
  return formatNumber(run, value, { ...fixed, ...options });
};

const currency: Callable = (run, value, ...args) => {
  const [code, options] = readArguments(run, args);
  if (value === null || value === undefined) return '';
  if (!code && !options.currency) throw new TypeError('it needs a currency code, as in currency("EUR")');
  return formatNumber(run, value, { style: 'currency', currency: code, ...options });
};

/** The instant, and whether it is a time on the wall that no time zone may shift. */
function readDate(run: Run, value: unknown): [number, boolean] {
  if (typeof value === 'number' || value instanceof Date) return [new Date(value).getTime(), false];
  const text = isText(value) ? toText(run, value) : '';
  if (HTTP_DATE.test(text)) return [Date.parse(text), false];
  const [, day, time = '00:00', zone] = ISO_DATE.exec(text) ?? [];
  // JavaScript reads 30 February as a day in March.
  if (!day || new Date(day).getUTCDate() !== Number(day.slice(8))) return [NaN, false];
  return [Date.parse(`${day}T${time}${zone ?? 'Z'}`), zone === undefined];
}

const date: Callable = (run, value, ...args) => {
  const [format, options] = readArguments(run, args);
  const choosesFields = Object.keys(options).some((name) => !DATE_SETTINGS.has(name));
  const named = format === undefined && choosesFields ? {} : NAMED_DATE_FORMATS.get(format ?? 'medium');
  if (!named && format !== 'iso') {
    throw new TypeError(
      `its format is one of ${[...NAMED_DATE_FORMATS.keys(), 'iso'].join(', ')}, or Intl options`,
    );
  }
  const [instant, isWallTime] = readDate(run, value);
  if (Number.isNaN(instant)) return asItCame(value);
  if (format === 'iso') return new Date(instant).toISOString();
  const timeZone = isWallTime ? 'UTC' : (options.timeZone ?? 'UTC');
  return dateFormat(run, { ...named, ...options, timeZone }).format(instant);
};

export const intlFilters: Record<string, Callable> = { currency, date, number };
