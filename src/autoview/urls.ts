import { variablesOf } from '../formats/uri-template.js';
import type { Composition } from '../page/composition.js';
import type { ApiReply } from '../upstream/reply.js';

const ELSEWHERE = /^(?:(?:https?:)?\/\/[^\s/\\]|mailto:|tel:)/i;

/** Where a link in `reply` takes a browser; `undefined` if nowhere that it can safely go. */
export function linkUrl(href: string, reply: ApiReply, page: Composition): string | undefined {
  if (href.startsWith('#')) return href;
  return page.browserUrl(href, reply) ?? (ELSEWHERE.test(href) ? href : undefined);
}

/** A URI template without the parts that it makes sense without: `/labels{/name}{?page}` is `/labels`. */
export function withoutOptionalParts(template: string): string {
  return template.replace(/\{[/.;?&#][^{}]*\}/g, '');
}

/** A URI template that cannot be followed, as text that does not give away where the API is. */
export function templateAsText(template: string, reply: ApiReply, page: Composition): string {
  const start = template.indexOf('{');
  const head = template.slice(0, start);
  const mapped = page.browserUrl(head, reply);
  if (mapped !== undefined) return mapped + template.slice(start);
  const isInternal = URL.parse(head)?.origin === reply.upstream.origin;
  return isInternal ? template.replace(/^\w+:\/\/[^/{]*/, '') : template;
}

/** Whether a URL from `linkUrl` leads through Viewgate. */
export function isOnSite(url: string): boolean {
  return url.startsWith('/') && !url.startsWith('//');
}

/** A URI template in `reply` as one for browsers; `undefined` if it is malformed or on no upstream. */
export function browserTemplate(template: string, reply: ApiReply, page: Composition): string | undefined {
  try {
    variablesOf(template);
  } catch {
    return undefined;
  }
  // While the URL is mapped, each expression is a word in the part of the URL that it will expand in.
  const expressions: string[] = [];
  const masked = template.replace(
    /\{([/?&#]?)[^}]*\}/g,
    (expression, lead: string) => `${lead}~vg${expressions.push(expression) - 1}~`,
  );
  return page.browserUrl(masked, reply)?.replace(/([/?&#]?)~vg(\d+)~/g, (_, lead: string, index: string) => {
    const expression = expressions[Number(index)] ?? '';
    return /^\{[/?&#]/.test(expression) ? expression : lead + expression;
  });
}
