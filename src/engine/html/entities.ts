// Every named entity that stands for ASCII. No other can be syntax in a script, a style or a URL.
const NAMES: Readonly<Record<string, string>> = {
  '\t': 'Tab',
  '\n': 'NewLine',
  '!': 'excl',
  '"': 'quot QUOT',
  '#': 'num',
  $: 'dollar',
  '%': 'percnt',
  '&': 'amp AMP',
  "'": 'apos',
  '(': 'lpar',
  ')': 'rpar',
  '*': 'ast midast',
  '+': 'plus',
  ',': 'comma',
  '.': 'period',
  '/': 'sol',
  ':': 'colon',
  ';': 'semi',
  '<': 'lt LT',
  '=': 'equals',
  '>': 'gt GT',
  '?': 'quest',
  '@': 'commat',
  '[': 'lsqb lbrack',
  '\\': 'bsol',
  ']': 'rsqb rbrack',
  '^': 'Hat',
  _: 'lowbar UnderBar',
  '`': 'grave DiacriticalGrave',
  '{': 'lcub lbrace',
  '|': 'verbar vert VerticalLine',
  '}': 'rcub rbrace',
  fj: 'fjlig',
};
const CHARACTERS = new Map(
  Object.entries(NAMES).flatMap(([text, names]) => names.split(' ').map((name) => [name, text] as const)),
);
const ENTITY = /&(?:#(\d+|[xX][\da-fA-F]+);?|([a-zA-Z]+);|(amp|AMP|lt|LT|gt|GT|quot|QUOT)(?![a-zA-Z\d=]))/g;

/** The text of an attribute's value (WHATWG HTML 13.2.5.72). */
export function decodeEntities(html: string): string {
  if (!html.includes('&')) return html;
  return html.replace(ENTITY, (entity, digits?: string, name?: string, bareName?: string) => {
    if (digits === undefined) return CHARACTERS.get(name ?? bareName ?? '') ?? entity;
    const code = Number(`0${digits}`);
    return code > 0 && code <= 0x10ffff ? String.fromCodePoint(code) : '\uFFFD';
  });
}

/** The end of `html`, if what follows could make an entity of it. */
export function unfinishedEntity(html: string): string {
  const start = html.lastIndexOf('&');
  if (start < 0 || !/^&#?[a-z\d]*$/i.test(html.slice(start))) return '';
  return html
    .slice(start)
    .replace(/^(&#x?)0+/i, '$10')
    .slice(0, 20);
}

/** `html`, spelled so that it does not finish the entity that `tail` began. */
export function apartFrom(tail: string, html: string): string {
  if (tail === '') return html;
  const start = html.slice(0, 20);
  if (decodeEntities(tail + start) === decodeEntities(tail) + decodeEntities(start)) return html;
  return `&#${html.charCodeAt(0)};${html.slice(1)}`;
}
