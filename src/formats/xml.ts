import { XMLParser } from 'fast-xml-parser';
import { Failure, messageOf } from '../failure.js';
import { isObject, type Json } from './json.js';

// No XML name begins with it.
const MARK = '$';

/** The `encoding` of the XML declaration. */
export function declaredEncoding(bytes: Buffer): string | undefined {
  return /^<\?xml[^>]*?encoding=["']([\w-]+)/.exec(bytes.toString('latin1', 0, 100))?.[1];
}

/**
 * The content of the root element as a model: children by name, a list when a name repeats, attributes as `@name`,
 * text beside them as `#text`. Every value stays text. The root's own name leads to the same content.
 */
export function parseXml(text: string, maxDepth: number): Json {
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '@',
    ignoreDeclaration: true,
    ignorePiTags: true,
    parseTagValue: false,
    htmlEntities: true,
    maxNestedTags: maxDepth,
    // The parser refuses or renames elements such as `constructor`, so no name reaches it as written.
    transformTagName: (name) => (name.startsWith(MARK) ? name : MARK + name),
  });
  let document: Json;
  try {
    document = unmarked(parser.parse(text, true) as Json);
  } catch (error) {
    if (!/nested tags/i.test(messageOf(error)))
      throw new Failure('syntax', `Invalid XML: ${messageOf(error)}`);
    const message = `The XML nests deeper than limits.nesting (${maxDepth})`;
    throw new Failure('limit', message, { publicMessage: message });
  }
  const root = isObject(document) ? Object.values(document)[0] : undefined;
  return isObject(root) && isObject(document) ? { ...document, ...root } : document;
}

function unmarked(value: Json): Json {
  if (Array.isArray(value)) return value.map(unmarked);
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, inner]) => [
      name.startsWith(MARK) ? name.slice(1) : name,
      unmarked(inner),
    ]),
  );
}
