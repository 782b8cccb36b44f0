// Finds HTML's `<slot name>` by its tags alone. A tree would cost far more, and would move one that stands in a table.

/** A `<slot name>` and where it stands. One that is never closed has no content. */
export interface SlotElement {
  /** As it is written, character references and all. */
  readonly name: string;
  readonly start: number;
  readonly contentStart: number;
  contentEnd: number;
  end: number;
}

// Every part may end with the text, so that nothing is read twice.
const MARKUP =
  /<!--(?:-?>|[^]*?(?:--!?>|$))|<(\/?)([a-z][^\s/>]*)((?:[^>=]+|=\s*(?:"[^"]*"?|'[^']*'?|[^\s>]*))*)>?/gi;
const ATTRIBUTE = /([^\s/=]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S*)))?/g;
const END_OF_TEXT = new Map(
  ['script', 'style', 'textarea', 'title', 'xmp', 'iframe', 'noembed', 'noframes'].map((tag) => [
    tag,
    new RegExp(`</${tag}[\\s/>]|$`, 'gi'),
  ]),
);

/** In document order, without those of comments, scripts and their like, and declarative shadow roots. */
export function slotElementsIn(html: string): SlotElement[] {
  const found: SlotElement[] = [];
  const open: (SlotElement | undefined)[] = [];
  let shadowDepth = 0;
  MARKUP.lastIndex = 0;
  for (let match = MARKUP.exec(html); match; match = MARKUP.exec(html)) {
    const { 1: slash, 2: written = '', 3: attributes = '', index: start } = match;
    const [tag, end] = [written.toLowerCase(), MARKUP.lastIndex];
    const endOfText = slash ? undefined : END_OF_TEXT.get(tag);
    if (endOfText) {
      endOfText.lastIndex = end;
      MARKUP.lastIndex = endOfText.exec(html)?.index ?? html.length;
    } else if (tag === 'template') {
      if (shadowDepth > 0) shadowDepth += slash ? -1 : 1;
      else if (!slash && attributeOf(attributes, 'shadowrootmode') !== undefined) shadowDepth = 1;
    } else if (tag === 'slot' && shadowDepth === 0) {
      if (slash) {
        Object.assign(open.pop() ?? {}, { contentEnd: start, end });
        continue;
      }
      const name = attributeOf(attributes, 'name');
      const element = name ? { name, start, contentStart: end, contentEnd: end, end } : undefined;
      if (element) found.push(element);
      if (!/["'\s]\/$/.test(attributes)) open.push(element);
    }
  }
  return found;
}

function attributeOf(attributes: string, wanted: string): string | undefined {
  for (const [, name, double, single, bare] of attributes.matchAll(ATTRIBUTE)) {
    if (name?.toLowerCase() === wanted) return double ?? single ?? bare ?? '';
  }
  return undefined;
}
