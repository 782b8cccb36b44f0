const SPECIAL = /["&'<>\\]/g;
const HAS_SPECIAL = new RegExp(SPECIAL.source);
// Below this length a loop is done before `replace` has started.
const SHORT = 64;

function entityFor(code: number): string | undefined {
  switch (code) {
    case 34:
      return '&quot;';
    case 38:
      return '&amp;';
    case 39:
      return '&#39;';
    case 60:
      return '&lt;';
    case 62:
      return '&gt;';
    case 92:
      return '&#92;';
    default:
      return undefined;
  }
}

/** The same characters and entities as Nunjucks. */
export function escapeLikeNunjucks(text: string): string {
  if (!HAS_SPECIAL.test(text)) return text;
  if (text.length >= SHORT)
    return text.replace(SPECIAL, (character) => entityFor(character.charCodeAt(0)) ?? character);
  let html = '';
  let copied = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    const entity = code > 92 ? undefined : entityFor(code);
    if (entity === undefined) continue;
    html += text.slice(copied, index) + entity;
    copied = index + 1;
  }
  return html + text.slice(copied);
}

export function numericEntity(character: string): string {
  return `&#${character.charCodeAt(0)};`;
}

/** HTML that an unquoted attribute can hold. */
export function withoutDelimiters(html: string): string {
  return html.replace(/[\t\n\f\r "'<=>`]/g, numericEntity);
}

/** `text` as the value of an attribute that ends with `quote`, or has none. */
export function escapeAttribute(text: string, quote: string): string {
  const html = escapeLikeNunjucks(text);
  // A parser would read a carriage return as a line feed.
  return quote ? html.replaceAll('\r', '&#13;') : withoutDelimiters(html);
}

/** The same for text that is marked safe: only what would end the attribute or be decoded is changed. */
export function escapeSparingly(text: string, quote: string): string {
  if (!quote) return escapeAttribute(text, quote);
  return text.replace(quote === '"' ? /"|&(?=[#\w])/g : /'|&(?=[#\w])/g, numericEntity);
}
