// What htmx 2 and 4 read in HTML.
import { escapeHtml } from '../formats/html.js';
import type { HtmxVersion } from './request.js';

/** The bundled htmx: its name among the assets, and the module that it is. */
export const HTMX_SCRIPT = { name: 'htmx.js', module: 'htmx.org/dist/htmx.min.js' } as const;

/** The asset that makes htmx 2 behave as Viewgate's pages need, if `script` is that version. */
export function supplementsFor(script: Buffer): string[] {
  return script.includes('htmx:beforeSwap') ? ['htmx2-support.js'] : [];
}

/** Stands in for an empty main part. */
export const NOTHING = '<template data-vg-empty></template>';

const spellings = (name: string): string[] => [name, `data-${name}`];

/** The attributes that say where a form is sent. */
export const HTMX_WRITE_ATTRIBUTES: readonly string[] = [
  'hx-post',
  'hx-put',
  'hx-patch',
  'hx-delete',
].flatMap(spellings);

const FORM_MEMBER =
  /^(?:attributes|children|elements|dataset|matches|closest|contains|remove|before|after|append|prepend|[a-z]+(?:Attribute|Selector|Listener|Event|Validity|Node|Element|Child|Sibling)\w*|(?:tag|node|class)(?:Name|Type|List)|replaceWith|isConnected)$/;

// An HTML parser drops these unless they are inside the right parent.
const CONTAINERS: Readonly<Record<string, string>> = {
  tr: 'tbody',
  td: 'tr',
  th: 'tr',
  thead: 'table',
  tbody: 'table',
  tfoot: 'table',
  caption: 'table',
  colgroup: 'table',
};

/** A field hides its form's member of the same name from scripts. Whether htmx relies on that one. */
export function hidesFormMember(fieldName: string): boolean {
  return FORM_MEMBER.test(fieldName);
}

/** `html`, marked to become the content of the element `id` whatever the request's own target is. */
export function outOfBand(id: string, html: string, version: HtmxVersion | undefined): string {
  const firstTag = /^\s*(?:<!--.*?-->\s*)?<([a-z]+)/is.exec(html)?.[1]?.toLowerCase() ?? '';
  const container = Object.hasOwn(CONTAINERS, firstTag) ? CONTAINERS[firstTag] : undefined;
  // htmx 4 does not look inside a <template>, and has an element of its own for this.
  if (container && version === 4)
    return `<hx-partial id="${escapeHtml(id)}" hx-swap="innerHTML">${html}</hx-partial>`;
  const tag = container ?? 'div';
  const element = `<${tag} id="${escapeHtml(id)}" hx-swap-oob="innerHTML">${html}</${tag}>`;
  return container ? `<template>${element}</template>` : element;
}

/** The main part of a reply that has parts out of band. htmx 4 would not swap an empty one, and so keep the old. */
export function mainPart(html: string, version: HtmxVersion | undefined): string {
  return version === 4 && /^(?:\s|<!--(?:[^-]|-(?!->))*-->)*$/.test(html) ? NOTHING + html : html;
}

/** Whether an error's body is put into the page. htmx 2 leaves the page as it is. */
export function swapsErrors(version: HtmxVersion | undefined): boolean {
  return version === 4;
}
