// Which language each attribute and element holds.
import { HTMX_SETTINGS_META, htmxSyntaxOf, type HtmxSyntax } from '../../htmx/attributes.js';
import type { Datum, Language, Spelled } from '../languages/language.js';
import { Prefixed } from '../languages/prefixed.js';
import { Refresh } from '../languages/refresh.js';
import { Script } from '../languages/script.js';
import { Style } from '../languages/style.js';
import { Trigger } from '../languages/trigger.js';
import { UrlList } from '../languages/url-list.js';
import { Url } from '../languages/url.js';
import { IN_TEXT, ROLE_ATTRIBUTES, UNKNOWN, UNKNOWN_LANGUAGE, type Place } from './place.js';

/** The value of an attribute that gives its element a role. */
export class Role implements Language {
  constructor(readonly text = '') {}

  get key(): string {
    return `role ${this.text}`;
  }

  read(text: string): Spelled {
    return { text, language: new Role((this.text + text).trimStart().slice(0, 64).toLowerCase()) };
  }

  write({ text }: Datum): Spelled {
    return this.read(text);
  }
}

const STARTS = {
  url: new Url(),
  images: new UrlList('images'),
  urls: new UrlList('urls'),
  steps: new UrlList('steps'),
  refresh: new Refresh(),
  script: new Script(),
  declarations: new Style(true),
  rules: new Style(false),
  trigger: new Trigger(),
  question: new Prefixed('question'),
  values: new Prefixed('values'),
  settings: new Prefixed('settings'),
  html: IN_TEXT,
} satisfies Record<HtmxSyntax, Language> & Record<string, Place['inner']>;
const ALL_STARTS = new Set<Place['inner']>(Object.values(STARTS));

const ATTRIBUTES = new Map<string, Place['inner']>([
  ...'action background cite codebase data formaction href longdesc manifest poster src xlink:href'
    .split(' ')
    .map((name) => [name, STARTS.url] as const),
  ['srcset', STARTS.images],
  ['imagesrcset', STARTS.images],
  ['ping', STARTS.urls],
  ['style', STARTS.declarations],
  ['srcdoc', STARTS.html],
  [UNKNOWN, UNKNOWN_LANGUAGE],
]);

// Browsers keep adding events, so only these ordinary words are ruled out.
const HANDLER = /^on(?!(?:ce|e|ly|line|going|boarding)$)[a-z]+$/;
const SCRIPT_TYPE =
  /^(?:|module|importmap|speculationrules|text\/(?:babel|jsx|partytown))$|(?:java|ecma|j|live|type)script|json/;

/** Whether nothing has been written in the attribute or element yet. */
export function isAtStart(inner: Place['inner']): boolean {
  return ALL_STARTS.has(inner);
}

// Until its role is known, an element is taken for the one that needs most care.
function dependingOnRole({ tag, role, name }: Place): Place['inner'] {
  const isContent =
    tag === 'meta' ? name === 'content' : tag !== 'script' && /^(?:to|from|by|values)$/.test(name);
  if (!isContent) return undefined;
  if (role === UNKNOWN) return UNKNOWN_LANGUAGE;
  if (tag === 'meta' && role === HTMX_SETTINGS_META) return STARTS.settings;
  if (tag === 'meta') return role === undefined || role === 'refresh' ? STARTS.refresh : undefined;
  if (role === undefined) return STARTS.steps;
  if (!role.endsWith('href')) return undefined;
  return name === 'values' ? STARTS.steps : STARTS.url;
}

export function languageOfAttribute(place: Place): Place['inner'] {
  const { tag, role, name } = place;
  const roleAttributes = ROLE_ATTRIBUTES.get(tag);
  if (roleAttributes?.includes(name) && (role === undefined || name === 'http-equiv')) return new Role();
  const known = ATTRIBUTES.get(name) ?? (roleAttributes && dependingOnRole(place));
  if (known) return known;
  const syntax = HANDLER.test(name) ? 'script' : htmxSyntaxOf(name);
  return syntax && STARTS[syntax];
}

export function languageOfElement({ tag, role = '' }: Place): Place['inner'] {
  if (tag !== 'script') return tag === 'style' ? STARTS.rules : undefined;
  if (role === UNKNOWN) return UNKNOWN_LANGUAGE;
  // A script of any other type is not run, and is mostly a template.
  return SCRIPT_TYPE.test(role) ? STARTS.script : STARTS.html;
}

/** Whether the rest of the tag shows that a `<meta>`, whose content came first, is no refresh after all. */
export function isNamedLater({ tag, role }: Place, rest: string): boolean {
  if (tag !== 'meta' || role !== undefined) return false;
  return (
    /^[^>]*\s(?:name|property|itemprop)\s*=/i.test(rest) &&
    !new RegExp(`^[^>]*(?:http-equiv|${HTMX_SETTINGS_META})`, 'i').test(rest)
  );
}
