import { entriesOf, isNumber, isObject, type Json, stringifyJson } from '../formats/json.js';
import type { Property, Reference, Stamp } from '../hypermedia/item.js';
import { memoize } from '../memoize.js';
import type { Composition } from '../page/composition.js';
import type { ApiReply } from '../upstream/reply.js';
import { humanize } from './labels.js';
import { linkUrl } from './urls.js';

type Media = 'image' | 'video' | 'audio' | 'frame';

/** The argument of the macro in `viewgate/value.njk`. */
export type ValueView =
  | { kind: 'text' | 'number' | 'code'; text: string }
  | { kind: 'empty' | 'secret' | 'yes' | 'no' }
  | { kind: 'time'; text: string; datetime: string }
  | { kind: 'link' | Media; text: string; url: string }
  | { kind: 'list'; values: ValueView[] }
  | { kind: 'object'; members: { label: string; value: ValueView }[] };

export interface StampView {
  by: string | undefined;
  date: ValueView | undefined;
}

const MAX_DEPTH = 6;
const INSTANT = /^\d{4}-\d\d-\d\d(T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[-+]\d\d:\d\d)?)?$/;
const LOOKS_LIKE_URL = /^(?:https?:\/\/|\/[^\s*])\S*$/i;
const EMAIL = /^[^\s@?&#%]+@[^\s@?&#%]+$/;
const INLINE_IMAGE = /^data:image\/(?:png|jpeg|gif|webp|avif|svg\+xml)[;,]/i;
const MEDIA_BY_ENDING: [Media, RegExp][] = [
  ['frame', /\.(?:html?|txt)(?:$|[?#])/i],
  ['image', /\.(?:png|jpe?g|gif|webp|avif|svg|bmp|ico)(?:$|[?#])/i],
  ['video', /\.(?:mp4|webm|ogv|mov)(?:$|[?#])/i],
  ['audio', /\.(?:mp3|ogg|oga|wav|m4a|flac|opus)(?:$|[?#])/i],
];
const PICTURE_NAME = /image|img|photo|picture|avatar|thumb|icon|logo|cover/i;

const dateFormats = memoize((locale: string) => ({
  day: new Intl.DateTimeFormat(locale, { dateStyle: 'medium', timeZone: 'UTC' }),
  time: new Intl.DateTimeFormat(locale, { dateStyle: 'medium', timeStyle: 'short', timeZone: 'UTC' }),
}));

export function viewValue(property: Property, reply: ApiReply, page: Composition, depth = 0): ValueView {
  const { type, value, display, references } = property;
  if (type === 'password') return { kind: 'secret' };
  if (references) return viewReferences(references, reply, page);
  if (typeof value === 'string' && value !== '') return viewText(property, value, reply, page);
  if (display !== undefined) return { kind: isNumber(value) ? 'number' : 'text', text: display };
  if (typeof value === 'boolean') return { kind: value ? 'yes' : 'no' };
  if (isNumber(value)) return { kind: 'number', text: String(value) };
  if (value === null || value === '' || Object.keys(value).length === 0) return { kind: 'empty' };
  if (depth >= MAX_DEPTH) return { kind: 'code', text: stringifyJson(value) };
  const inner = (each: Json): ValueView => viewValue({ ...property, value: each }, reply, page, depth + 1);
  if (!isObject(value)) return { kind: 'list', values: [...value].map(inner) };
  const members = entriesOf(value).map(([name, each]) => ({ label: humanize(name), value: inner(each) }));
  return { kind: 'object', members };
}

export function viewStamp(stamp: Stamp | undefined, page: Composition): StampView | undefined {
  return stamp && { by: stamp.by, date: stamp.date ? viewTime(stamp.date, undefined, page) : undefined };
}

function viewReferences(references: Reference[], reply: ApiReply, page: Composition): ValueView {
  const values = references.map(({ label: text, href }): ValueView => {
    const url = href === undefined ? undefined : linkUrl(href, reply, page);
    return url === undefined ? { kind: 'text', text } : { kind: 'link', text, url };
  });
  return values.length > 1 ? { kind: 'list', values } : (values[0] ?? { kind: 'empty' });
}

function viewText(property: Property, value: string, reply: ApiReply, page: Composition): ValueView {
  const { type, display } = property;
  const text = display ?? value;
  switch (type) {
    case 'date':
    case 'datetime':
    case 'datetime-local':
      return viewTime(value, display, page);
    case 'number':
      return { kind: 'number', text };
    case 'email':
      return EMAIL.test(value) ? { kind: 'link', text, url: `mailto:${value}` } : { kind: 'text', text };
    case 'tel':
      return { kind: 'link', text, url: `tel:${value.replace(/[^+\d]/g, '')}` };
    case 'embedded':
    case 'image':
    case 'video':
    case 'audio':
    case 'frame':
      return viewMedia(property, type === 'embedded' ? undefined : type, value, reply, page);
    case 'link':
    case 'url':
      if (EMAIL.test(value) && !/[:/]/.test(value)) return { kind: 'link', text, url: `mailto:${value}` };
      return /\s/.test(value) ? { kind: 'text', text } : viewLink(value, display, reply, page);
    default:
      return type === undefined && LOOKS_LIKE_URL.test(value)
        ? viewLink(value, display, reply, page)
        : { kind: 'text', text };
  }
}

function viewLink(href: string, display: string | undefined, reply: ApiReply, page: Composition): ValueView {
  const url = href.includes('{') ? undefined : linkUrl(href, reply, page);
  if (url === undefined) return { kind: 'text', text: display ?? href };
  // The API's own address means nothing to a visitor.
  return { kind: 'link', url, text: display ?? url };
}

function viewMedia(
  { name, label, display }: Property,
  declared: Media | undefined,
  href: string,
  reply: ApiReply,
  page: Composition,
): ValueView {
  const text = display ?? label ?? name;
  if (INLINE_IMAGE.test(href)) return { kind: 'image', url: href, text };
  const byEnding = MEDIA_BY_ENDING.find(([, ending]) => ending.test(href))?.[0];
  const isUrl = declared ?? byEnding ?? (href.includes('/') && !/\s/.test(href));
  const url = isUrl ? linkUrl(href, reply, page) : undefined;
  if (url === undefined || !/^(?:https?:|\/)/i.test(url)) return { kind: 'text', text: display ?? href };
  return { kind: declared ?? byEnding ?? (PICTURE_NAME.test(name) ? 'image' : 'frame'), url, text };
}

/** In the visitor's language, and in the value's own time zone, since the visitor's is unknown. */
export function viewTime(
  value: string,
  display: string | undefined,
  page: Composition,
): ValueView & { text: string } {
  const [matched, time, zone = ''] = INSTANT.exec(value) ?? [];
  if (matched === undefined) return { kind: 'text', text: display ?? value };
  if (display !== undefined) return { kind: 'time', datetime: value, text: display };
  const date = new Date(time ? `${value.slice(0, value.length - zone.length)}Z` : value);
  // Date reads 30 February as a day in March.
  if (date.getUTCDate() !== Number(value.slice(8, 10))) return { kind: 'text', text: value };
  const formats = dateFormats(page.read('request').locale);
  const suffix = zone && ` UTC${zone === 'Z' ? '' : zone}`;
  return {
    kind: 'time',
    datetime: value,
    text: time ? formats.time.format(date) + suffix : formats.day.format(date),
  };
}
