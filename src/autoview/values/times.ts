import { memoize } from '../../memoize.js';
import type { Composition } from '../../page/composition.js';

export interface TimeView {
  kind: 'time';
  text: string;
  datetime: string;
  /** `datetime` has seconds, which `text` leaves out. */
  rounded?: boolean;
}

const INSTANT =
  /^(\d{4}-\d\d-(\d\d))(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d{1,12})?)?(?: ?(Z|UTC|[-+]\d\d(?::?\d\d)?))?)?$/;
// Any other number is more likely a duration or a count.
const EPOCH = { from: Date.UTC(2000, 0), to: Date.UTC(2100, 0) };

const dateFormats = memoize((locale: string) => ({
  day: new Intl.DateTimeFormat(locale, { dateStyle: 'medium', timeZone: 'UTC' }),
  time: new Intl.DateTimeFormat(locale, { dateStyle: 'medium', timeStyle: 'short', timeZone: 'UTC' }),
}));

/** ISO 8601, in the visitor's language and in the value's own time zone, since the visitor's is unknown. */
export function viewInstant(
  value: string,
  display: string | undefined,
  page: Composition,
): TimeView | undefined {
  const [, day, dayOfMonth, time, seconds = '', zone] = INSTANT.exec(value) ?? [];
  if (day === undefined) return undefined;
  if (display !== undefined) return { kind: 'time', datetime: value, text: display };
  const date = new Date(`${day}T${time ?? '00:00'}Z`);
  // Date reads 30 February as a day in March.
  if (date.getUTCDate() !== Number(dayOfMonth)) return undefined;
  const formats = dateFormats(page.read('request').locale);
  if (time === undefined) return { kind: 'time', datetime: value, text: formats.day.format(date) };
  const offset =
    zone && /^[-+]/.test(zone) ? `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}` : '';
  return {
    kind: 'time',
    datetime: `${day}T${time}${seconds}${offset || (zone ? 'Z' : '')}`,
    text: formats.time.format(date) + (zone ? ` UTC${/[1-9]/.test(offset) ? offset : ''}` : ''),
    rounded: /[1-9]/.test(seconds),
  };
}

/** Seconds or milliseconds since 1970, if either is a time in this century. */
export function viewEpoch(count: number, page: Composition): TimeView | undefined {
  const milliseconds = [count * 1000, count].find((each) => each >= EPOCH.from && each < EPOCH.to);
  if (milliseconds === undefined) return undefined;
  return viewInstant(new Date(milliseconds).toISOString().replace('.000', ''), undefined, page);
}
