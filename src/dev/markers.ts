import { type DefaultTreeAdapterTypes, parse } from 'parse5';

// Comments, because they can stand anywhere that an element can and change no layout.
const MARKER = /<!--\/?viewgate:[\da-f]+:\d+-->/gi;

/** `html` between the two comments by which the inspector finds it in the page. */
export function marked(html: string, pageId: string, nodeId: number): string {
  return `<!--viewgate:${pageId}:${nodeId}-->${html}<!--/viewgate:${pageId}:${nodeId}-->`;
}

/** Takes out the markers that a browser would read as text: those in a title, a script or an attribute. */
export function withoutStrayMarkers(html: string): string {
  if (html.search(MARKER) === -1) return html;
  const comments = new Set<number | undefined>();
  const queue: DefaultTreeAdapterTypes.Node[] = [parse(html, { sourceCodeLocationInfo: true })];
  for (const node of queue) {
    if (node.nodeName === '#comment') comments.add(node.sourceCodeLocation?.startOffset);
    if ('content' in node) queue.push(node.content);
    if ('childNodes' in node) for (const child of node.childNodes) queue.push(child);
  }
  return html.replace(MARKER, (marker, offset: number) => (comments.has(offset) ? marker : ''));
}
