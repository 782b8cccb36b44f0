import { HTMX_URL_ATTRIBUTES } from '../../htmx/markup.js';

/** Attributes whose value a browser or htmx follows as a URL. */
export const URL_ATTRIBUTES: ReadonlySet<string> = new Set([
  ...'action background cite codebase data formaction href longdesc manifest ping poster src srcset'.split(
    ' ',
  ),
  'xlink:href',
  ...HTMX_URL_ATTRIBUTES,
]);

const SCHEMES = new Set(['http', 'https', 'mailto', 'tel', 'sms', 'ftp', 'ftps', 'geo', 'urn', 'ws', 'wss']);
// Not SVG, which can hold scripts.
const INERT_DATA = /^image\/(?:png|gif|jpe?g|webp|avif|bmp|x-icon)[;,]/i;

/** Whether a value may bring `scheme`. `rest` is what follows the colon. */
export function isAllowedScheme(scheme: string, rest: string): boolean {
  return SCHEMES.has(scheme) || (scheme === 'data' && INERT_DATA.test(rest));
}

/** Whether `html` starts with an entity that could be part of a scheme, or be dropped before one. */
export function mayHideScheme(html: string, mayLead: boolean): boolean {
  if (html.startsWith('&#32;')) return mayLead;
  // The numbers left out are those that escaping makes.
  return /^&(?:#(?!(?:34|39|6[012]|92|96);)|colon|Tab|NewLine|plus|period|fjlig)/.test(html);
}

export function isUnfinishedEntity(html: string): boolean {
  return /^&(?:#|[a-z]{0,6})$/i.test(html);
}
