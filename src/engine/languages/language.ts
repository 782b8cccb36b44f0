/** A value on its way into a page. */
export interface Datum {
  readonly text: string;
  /**
   * `json` is what `json` or `dump` made. `encoded` is a piece of a query. `authored` is the template's own text,
   * which is code wherever code may stand, and `source` is code everywhere. `absent` is a missing value or an empty list.
   * `html` is text that has its entities already, and `spaced` text that has `+` for its spaces.
   */
  readonly kind:
    'text' | 'html' | 'spaced' | 'number' | 'absent' | 'json' | 'encoded' | 'authored' | 'source';
  /** The start of the template's text that follows it in the same language. */
  readonly next: string;
  /** Characters that would mean something to a language further out, which has no way to escape them. */
  readonly reserved: string;
}

export interface Spelled {
  readonly text: string;
  /** The language after that text. */
  readonly language: Language;
}

/** A point in the content of an attribute or element. It never changes: each step gives a new one. */
export interface Language {
  /** Equal for points that behave alike. */
  readonly key: string;
  /** A string would be of no use here, so the template means code. */
  readonly wantsCode?: boolean;
  /** Follows text that is in this language already. It is changed only to keep a value from leading a URL astray. */
  read(text: string, isValue: boolean): Spelled;
  /** Spells a value so that it arrives as it is, and ends nothing that it stands in. */
  write(datum: Datum): Spelled;
  /** What `write` would lead to, for the commonest of the values that it would not change. After the last, it is not used. */
  shortcut?(text: string, isNumber: boolean, isLast: boolean): Language | undefined;
}

/** Text in which nothing is syntax. */
export const PROSE: Language = {
  key: 'prose',
  read: (text) => ({ text, language: PROSE }),
  write: ({ text }) => ({ text, language: PROSE }),
};

export const PLAIN_WORD = /^[\w-]+$/;

export function reserving(datum: Datum, characters: string): Datum {
  return { ...datum, reserved: datum.reserved + characters };
}

/** `text` with control characters, line breaks and any of the punctuation in `special` escaped. */
export function escapeEach(text: string, special: string, escape: (character: string) => string): string {
  return text.replace(/[^\w\xA0-\u2027\u202A-\uFFFF]|^\w/g, (character, index: number) => {
    const isReserved = special.includes(character) && (index === 0 || /\W/.test(character));
    return isReserved || character < ' ' || /[\u2028\u2029]/.test(character) ? escape(character) : character;
  });
}

/** The one escape that JSON and every literal of JavaScript share. */
export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
