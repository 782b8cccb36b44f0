import { URL_ATTRIBUTES } from './urls.js';

/** A place in an HTML document, as much of it as the guards need. */
export interface Place {
  mode:
    'text' | 'comment' | 'raw' | 'open' | 'tagName' | 'tag' | 'name' | 'afterName' | 'beforeValue' | 'value';
  /** The element, if it is or may become one that holds raw text. */
  tag: string;
  /** The attribute, if it is or may become one that holds a URL. */
  name: string;
  /** What ends the attribute's value; empty if it is unquoted. */
  quote: string;
  /** The start of a URL that may still turn out to have a scheme. */
  scheme: string | undefined;
  /** A value was written to this attribute. */
  tainted: boolean;
}

/** A `name` or `scheme` that is known only when rendering. */
export const UNKNOWN = '?';
/** A `tag` or `name` that cannot become one of interest. */
export const OTHER = '*';

export const RAW_TEXT_TAGS: ReadonlySet<string> = new Set(['script', 'style', 'textarea', 'title', 'xmp']);

export const IN_TEXT: Readonly<Place> = {
  mode: 'text',
  tag: '',
  name: '',
  quote: '',
  scheme: undefined,
  tainted: false,
};

export const IN_TAG: Readonly<Place> = { ...IN_TEXT, mode: 'tag' };

const PREFIXES = new Set(
  [...RAW_TEXT_TAGS, ...URL_ATTRIBUTES].flatMap((name) =>
    Array.from(name, (_, end) => name.slice(0, end + 1)),
  ),
);

/** Forgetting names of no interest keeps the number of places finite. */
export function extendName(name: string, character: string): string {
  if (name === UNKNOWN || name === OTHER) return name;
  const longer = name + character.toLowerCase();
  return PREFIXES.has(longer) ? longer : OTHER;
}

/** Whether escaping alone keeps a value harmless here. */
export function isPlain({ mode, quote, scheme }: Place): boolean {
  return mode === 'value'
    ? quote !== '' && scheme === undefined
    : mode === 'text' || mode === 'raw' || mode === 'comment';
}

export function keyOf({ mode, tag, name, quote, scheme, tainted }: Place): string {
  return `${mode} ${tag} ${name} ${quote} ${scheme ?? '/'} ${tainted}`;
}
