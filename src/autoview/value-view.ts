import { entriesOf, isNumber, isObject, type Json, stringifyJson } from '../formats/json.js';
import { numberText } from '../formats/number-text.js';
import { isIri } from '../hypermedia/hydra/nodes.js';
import type { Property, Reference, Stamp } from '../hypermedia/item.js';
import { isLinkage } from '../hypermedia/json-api/relationships.js';
import type { Composition } from '../page/composition.js';
import type { ApiReply } from '../upstream/reply.js';
import { humanize } from './labels.js';
import { linkUrl, templateAsText, withoutOptionalParts } from './urls.js';
import { type Media, viewMedia } from './values/media.js';
import { constantInWords, roleOfName } from './values/roles.js';
import { type TimeView, viewEpoch, viewInstant } from './values/times.js';

/** The argument of the macro in `viewgate/value.njk`. */
export type ValueView = (
  | { kind: 'text' | 'number' | 'code'; text: string }
  | { kind: 'empty' | 'secret' | 'yes' | 'no' }
  | TimeView
  | { kind: 'link' | Media; text: string; url: string }
  | { kind: 'list'; values: ValueView[] }
  /** With a `name`, its members are folded away under that. */
  | { kind: 'object'; members: { label: string; value: ValueView }[]; name?: string }
) & {
  /** What it shows, if that is there only because the reply has it. A table may then shorten it or leave it out. */
  source?: Property;
};

export interface StampView {
  by: string | undefined;
  date: ValueView | undefined;
}

const MAX_DEPTH = 6;
const WEB_ADDRESS = /^https?:\/\/\S*$/i;
const PATH = /^\/[^\s*]\S*$/;
const EMAIL = /^[^\s@?&#%]+@[^\s@?&#%]+$/;
// Stricter, for text that nothing has declared an address: `logo@2x.png` and `left-pad@1.3.0` are none.
const SURELY_EMAIL = /^[\w.+'-]{1,64}@(?!\dx\.)(?:[a-z\d-]{1,63}\.){1,8}[a-z]{2,24}$/i;

export function viewValue(property: Property, reply: ApiReply, page: Composition, depth = 0): ValueView {
  const view = viewContent(property, reply, page, depth);
  if (!property.isChosen) view.source = property;
  return view;
}

export function viewStamp(stamp: Stamp | undefined, page: Composition): StampView | undefined {
  return stamp && { by: stamp.by, date: stamp.date ? viewTime(stamp.date, undefined, page) : undefined };
}

export function viewTime(
  value: string,
  display: string | undefined,
  page: Composition,
): ValueView & { text: string } {
  return viewInstant(value, display, page) ?? { kind: 'text', text: display ?? value };
}

function viewContent(property: Property, reply: ApiReply, page: Composition, depth: number): ValueView {
  const { name, type, value, display, references } = property;
  if (type === 'password') return { kind: 'secret' };
  if (references) {
    const values = references.map((each) => viewReference(each, property, reply, page));
    return values.length > 1 ? { kind: 'list', values } : (values[0] ?? { kind: 'empty' });
  }
  if (typeof value === 'string' && value !== '') return viewText(property, value, reply, page);
  if (display !== undefined) return { kind: isNumber(value) ? 'number' : 'text', text: display };
  if (typeof value === 'boolean') return { kind: value ? 'yes' : 'no' };
  if (isNumber(value)) {
    const isTime = type === undefined && roleOfName(name) === 'time';
    const text = typeof value === 'number' ? numberText(value) : String(value);
    return (isTime ? viewEpoch(Number(value), page) : undefined) ?? { kind: 'number', text };
  }
  if (value === null || value === '' || Object.keys(value).length === 0) return { kind: 'empty' };
  if (depth >= MAX_DEPTH) return { kind: 'code', text: stringifyJson(value) };
  const inner = (each: Json, key = name): ValueView =>
    viewValue({ ...property, name: key, value: each }, reply, page, depth + 1);
  if (!isObject(value)) return { kind: 'list', values: value.map((each) => inner(each)) };
  // The members of `links` are links, whatever their own names.
  const isOfLinks = type === undefined && /^_?(?:links|urls)$/.test(name);
  const members = entriesOf(value).map(([key, each]) => ({
    label: humanize(key),
    value: inner(each, type === 'embedded' || (isOfLinks && typeof each === 'string') ? name : key),
  }));
  return { kind: 'object', members };
}

function viewReference(reference: Reference, owner: Property, reply: ApiReply, page: Composition): ValueView {
  const { label, href } = reference;
  const url = href === undefined ? undefined : linkUrl(href, reply, page);
  // An id may be a URL on the API's own address.
  const mapped = (text: string): string =>
    (text === href || WEB_ADDRESS.test(text) ? page.browserUrl(text, reply) : undefined) ?? text;
  if (isLinkage(reference)) {
    // What came from `included` has not been through the profile.
    if (owner.isChosen) {
      const text = mapped(reference.written);
      return owner.type === 'link' && url !== undefined
        ? { kind: 'link', text, url }
        : { kind: 'text', text };
    }
    const record = reference.record && viewValue({ name: '', value: reference.record }, reply, page, 1);
    if (record?.kind === 'object') return { kind: 'object', members: record.members, name: mapped(label) };
  }
  const text = mapped(label) || humanize(owner.name);
  return url === undefined ? { kind: 'text', text } : { kind: 'link', text, url };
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
    case undefined:
      return viewUntyped(property, value, reply, page);
    default:
      return { kind: 'text', text };
  }
}

/** Text that is what it looks like, as far as its name allows. */
function viewUntyped(property: Property, value: string, reply: ApiReply, page: Composition): ValueView {
  const { name, display } = property;
  const role = roleOfName(name);
  if (WEB_ADDRESS.test(value) || (PATH.test(value) && (role === 'link' || isIri(name, value, reply.data))))
    return viewLink(value, display, reply, page);
  if (display !== undefined || role === 'identifier') return { kind: 'text', text: display ?? value };
  if (SURELY_EMAIL.test(value)) return { kind: 'link', text: value, url: `mailto:${value}` };
  const words = property.isChosen ? undefined : constantInWords(value, role);
  return viewInstant(value, undefined, page) ?? { kind: 'text', text: words ?? value };
}

function viewLink(href: string, display: string | undefined, reply: ApiReply, page: Composition): ValueView {
  const target = href.includes('{') ? withoutOptionalParts(href) : href;
  if (target.includes('{')) return { kind: 'text', text: display ?? templateAsText(href, reply, page) };
  const url = linkUrl(target, reply, page);
  if (url === undefined) return { kind: 'text', text: display ?? href };
  // The API's own address means nothing to a visitor.
  return { kind: 'link', url, text: display ?? url };
}
