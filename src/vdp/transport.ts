import type { Headers } from '../formats/headers.js';
import { type Json, member } from '../formats/json.js';
import { linksAbout, parseLinks } from '../formats/link-header.js';
import { memoize } from '../memoize.js';

/** A view that a reply names: the descriptor itself, or where it is. */
export type NamedView =
  | { readonly transport: 'inline' | 'View-Template'; readonly descriptor: Json }
  | { readonly transport: '@View.descriptor' | 'Link'; readonly url: string };

const descriptorLinks = memoize((header) =>
  parseLinks(header.split('\n')).filter(({ rels }) => rels.includes('view-descriptor')),
);

/** The first transport that is there, in the order of VDP section 4.4. */
export function namedView(
  reply: {
    readonly inlineView: Json | undefined;
    readonly data: Json | undefined;
    readonly headers: Headers;
    readonly url: string;
  },
  believesBody: boolean,
): NamedView | undefined {
  if (reply.inlineView !== undefined) return { transport: 'inline', descriptor: reply.inlineView };
  const annotation = member(reply.data, '@View.descriptor');
  if (believesBody && typeof annotation === 'string')
    return { transport: '@View.descriptor', url: annotation };
  return viewInHeaders(reply.headers, reply.url);
}

export function viewInHeaders(
  { link, 'view-template': shorthand }: Headers,
  replyUrl: string,
): NamedView | undefined {
  const url =
    link && linksAbout(replyUrl, descriptorLinks(typeof link === 'string' ? link : link.join('\n')))[0]?.href;
  if (url) return { transport: 'Link', url };
  const template = (Array.isArray(shorthand) ? shorthand[0] : shorthand)?.replace(/^[<"]|[>"]$/g, '');
  return template ? { transport: 'View-Template', descriptor: { template } } : undefined;
}
