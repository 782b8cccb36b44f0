import { parseFragment } from 'parse5';

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};
/** These are in many headings, and need no parser. */
const ESCAPED = new Map(Object.entries(ENTITIES).map(([char, entity]) => [entity, char]));
const OTHER_ENTITY = new RegExp(`(?!${[...ESCAPED.keys()].join('|')})&#?\\w+;`);
const MAX_HEADING_LENGTH = 2000;

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (char) => ENTITIES[char] ?? char);
}

/** Whether it begins with a doctype or `<html>`, after any comments. */
export function isWholeDocument(html: string): boolean {
  return /^<(?:!doctype|html)[\s>]/i.test(afterComments(html));
}

function afterComments(html: string): string {
  let rest = html.trimStart();
  while (rest.startsWith('<!--') || rest.startsWith('<?xml')) {
    const closer = rest.startsWith('<!--') ? '-->' : '?>';
    const end = rest.indexOf(closer);
    if (end === -1) return '';
    rest = rest.slice(end + closer.length).trimStart();
  }
  return rest;
}

/** The text of the first `<h1>`. */
export function headingOf(html: string): string | undefined {
  const start = html.search(/<h1[\s>]/i);
  if (start === -1) return undefined;
  const heading = /^.*?(?=<\/h1>)/is.exec(html.slice(start, start + MAX_HEADING_LENGTH))?.[0];
  return heading === undefined ? undefined : textOf(heading.replace(/<[^<>]*>/g, ''));
}

/** The text of a `<title>` at the start, and the HTML without it. The inspector puts comments before it and in it. */
export function takeTitle(html: string): { title: string | undefined; rest: string } | undefined {
  const content = afterComments(html);
  const [whole, inside = ''] = /^<title>(.*?)<\/title>/is.exec(content) ?? [];
  if (whole === undefined) return undefined;
  return {
    title: textOf(inside.slice(0, MAX_HEADING_LENGTH).replace(/<!--[^<>]*-->/g, '')),
    rest: html.slice(0, -content.length).trimStart() + content.slice(whole.length),
  };
}

function textOf(html: string): string | undefined {
  const text = OTHER_ENTITY.test(html)
    ? parsedText(html)
    : html.replace(/&#?\w+;/g, (entity) => ESCAPED.get(entity) ?? entity);
  return text.replace(/\s+/g, ' ').trim() || undefined;
}

/** All at once, since starting the parser costs far more than an entity does. */
function parsedText(html: string): string {
  const [node] = parseFragment(html.replaceAll('<', '&lt;')).childNodes;
  return node && 'value' in node ? node.value : '';
}
