import type { Language } from '../languages/language.js';

/** A place in an HTML document, as much of it as escaping needs. */
export interface Place {
  mode:
    'text' | 'comment' | 'raw' | 'open' | 'tagName' | 'tag' | 'name' | 'afterName' | 'beforeValue' | 'value';
  /** The element, if it is or may become one of interest. */
  tag: string;
  /** What an attribute has said the element is, such as the `type` of a script. */
  role: string | undefined;
  /** The attribute, until its value starts. */
  name: string;
  /** What ends the attribute's value; empty if it is unquoted. */
  quote: string;
  /** Where the attribute's value or the element's content stands in its own language, which may be HTML again. */
  inner: Language | Place | undefined;
  /** The start of an entity or of an end tag, which what follows could finish. */
  tail: string;
  /** An empty value was written where an unquoted one was due. */
  isOwed: boolean;
}

export interface WrittenHtml {
  readonly html: string;
  readonly place: Place;
}

/** A `name` or `role` that is known only when rendering. Real ones are in lower case. */
export const UNKNOWN = 'UNKNOWN';
/** A `tag` that cannot become one of interest. */
export const OTHER = '*';

/** An `inner` that is known only when rendering. It keeps no text as it is, since the real one might not. */
export const UNKNOWN_LANGUAGE: Language = {
  key: 'unknown',
  read: () => ({ text: '', language: UNKNOWN_LANGUAGE }),
  write: () => ({ text: '', language: UNKNOWN_LANGUAGE }),
};

export const RAW_TEXT_TAGS: ReadonlySet<string> = new Set(['script', 'style', 'textarea', 'title', 'xmp']);

/** The elements that have a role, and the attributes that give it. */
export const ROLE_ATTRIBUTES: ReadonlyMap<string, readonly string[]> = new Map([
  ['script', ['type']],
  ['meta', ['http-equiv', 'name', 'property', 'itemprop']],
  ['set', ['attributename']],
  ['animate', ['attributename']],
]);

export const IN_TEXT: Readonly<Place> = {
  mode: 'text',
  tag: '',
  role: undefined,
  name: '',
  quote: '',
  inner: undefined,
  tail: '',
  isOwed: false,
};

const TAG_PREFIXES = new Set(
  [...RAW_TEXT_TAGS, ...ROLE_ATTRIBUTES.keys()].flatMap((name) =>
    Array.from(name, (_, end) => name.slice(0, end + 1)),
  ),
);

/** Forgetting tags of no interest keeps the number of places small. */
export function extendTag(tag: string, more: string): string {
  const longer = tag + more.toLowerCase();
  return TAG_PREFIXES.has(longer) ? longer : OTHER;
}

/** A copy of `place`. Places are made often, and a literal is several times quicker than a spread. */
export function withInner(place: Place, inner: Place['inner'], tail = place.tail): Place {
  const { mode, tag, role, name, quote, isOwed } = place;
  return { mode, tag, role, name, quote, inner, tail, isOwed };
}

export function isDocument(inner: Language | Place): inner is Place {
  return 'isOwed' in inner;
}

/** Whether HTML's escaping is all that a value needs here. */
export function isPlain({ mode, quote, inner }: Place): boolean {
  if (inner) return false;
  return mode === 'value' ? quote !== '' : mode === 'text' || mode === 'raw' || mode === 'comment';
}

export function isUnquoted({ mode, quote }: Place): boolean {
  return mode === 'beforeValue' || (mode === 'value' && quote === '');
}

export function keyOf({ mode, tag, role, name, quote, inner, tail, isOwed }: Place): string {
  return `${mode} ${tag} ${role} ${name} ${quote} ${tail} ${isOwed} ${innerKey(inner)}`;
}

function innerKey(inner: Place['inner']): string | undefined {
  return inner && (isDocument(inner) ? `(${keyOf(inner)})` : inner.key);
}

/** `keyOf(a) === keyOf(b)`, without making the keys. */
export function isSamePlace(a: Place, b: Place): boolean {
  return (
    a.mode === b.mode &&
    a.tag === b.tag &&
    a.role === b.role &&
    a.name === b.name &&
    a.quote === b.quote &&
    a.tail === b.tail &&
    a.isOwed === b.isOwed &&
    (a.inner === b.inner || innerKey(a.inner) === innerKey(b.inner))
  );
}
