import type { DefaultTreeAdapterTypes as Html } from 'parse5';
import { escapeHtml } from '../../formats/html.js';

interface Edit {
  start: number;
  end: number;
  text: string;
}

/** Changes to a parsed page, which leave every other byte of it alone. */
export class PageEdits {
  readonly #edits: Edit[] = [];
  readonly #attributes = new Map<Html.Element, Map<string, string>>();

  constructor(private readonly html: string) {}

  /** `undefined` removes it. */
  setAttribute(element: Html.Element, name: string, value: string | undefined): void {
    const attributes =
      this.#attributes.get(element) ?? new Map(element.attrs.map((each) => [each.name, each.value]));
    if (value === undefined) attributes.delete(name);
    else attributes.set(name, value);
    this.#attributes.set(element, attributes);
  }

  setContent({ sourceCodeLocation: place }: Html.Element, text: string): void {
    if (place?.startTag && place.endTag)
      this.#edits.push({ start: place.startTag.endOffset, end: place.endTag.startOffset, text });
  }

  prepend({ sourceCodeLocation: place }: Html.Element, text: string): void {
    this.#insert(place?.startTag?.endOffset, text);
  }

  append({ sourceCodeLocation: place }: Html.Element, text: string): void {
    this.#insert(place?.endTag?.startOffset ?? place?.startTag?.endOffset, text);
  }

  before({ sourceCodeLocation: place }: Html.Element, text: string): void {
    this.#insert(place?.startOffset, text);
  }

  after({ sourceCodeLocation: place }: Html.Element, text: string): void {
    this.#insert(place?.endOffset, text);
  }

  /** The page between two offsets, with the changes that are there. */
  slice(from = 0, to = this.html.length): string {
    const tags = [...this.#attributes].flatMap(([{ tagName, sourceCodeLocation }, attributes]): Edit[] => {
      const tag = sourceCodeLocation?.startTag;
      const written = [...attributes].map(([name, value]) => ` ${name}="${escapeHtml(value)}"`).join('');
      return tag ? [{ start: tag.startOffset, end: tag.endOffset, text: `<${tagName}${written}>` }] : [];
    });
    let at = from;
    let result = '';
    for (const { start, end, text } of [...this.#edits, ...tags].sort(
      (a, b) => a.start - b.start || a.end - b.end,
    )) {
      if (start < at || end > to) continue;
      result += this.html.slice(at, start) + text;
      at = end;
    }
    return result + this.html.slice(at, to);
  }

  #insert(offset: number | undefined, text: string): void {
    if (offset !== undefined) this.#edits.push({ start: offset, end: offset, text });
  }
}
