import { expandUriTemplate, variablesOf } from '../formats/uri-template.js';
import { type Link, PAGING_RELS, pagingRel } from '../hypermedia/item.js';
import { type FormView, viewTemplatedLink } from './forms/form-view.js';
import { humanize } from './labels.js';
import { negotiationFields, withQuery } from './negotiation.js';
import type { Scene } from './scene.js';
import { isEmbedded, type ItemNode } from './transclusion.js';
import { linkUrl } from './urls.js';

export interface LinkView {
  url: string;
  rel: string;
  /** The API's label, if it gave one. */
  label: string | undefined;
  /** The relation in words. */
  name: string;
  description: string | undefined;
  mediaType: string | undefined;
  language: string | undefined;
}

export interface LinksView {
  /** The item's own page. */
  details: LinkView | undefined;
  /** Those that have no other place. An unlabelled `details` is not among them. */
  links: LinkView[];
  paging: LinkView[];
  forms: FormView[];
}

const OWN_RELS = ['details', 'self', 'item'];
// Variables that tune a reply. A link that has no others is followed without asking for them.
const TUNING = new Set([
  'page',
  'size',
  'sort',
  'projection',
  'limit',
  'offset',
  'embed',
  'expand',
  'fields',
]);

export function viewLinks(node: ItemNode, scene: Scene): LinksView {
  const view: LinksView = { details: undefined, links: [], paging: [], forms: [] };
  for (const link of node.item.links) {
    const { rels, label, description, mediaType, language, negotiation } = link;
    if (link.hidden || isEmbedded(link)) continue;
    const href = link.parameters ? withoutVariables(link) : link.href;
    if (href === undefined) {
      view.forms.push(viewTemplatedLink(link, node, scene));
      continue;
    }
    const target = linkUrl(href, node.reply, scene.page);
    if (target === undefined) continue;
    const url =
      negotiation && /^\/(?!\/)/.test(target) ? withQuery(target, negotiationFields(negotiation)) : target;
    const paging = pagingRel(rels);
    const own = OWN_RELS.find((each) => rels.includes(each));
    const rel = paging ?? own ?? rels[0] ?? '';
    const name = label ?? (humanize(rel) || url);
    const each = { url, rel, label, name, description, mediaType, language };
    const isDetails = own !== undefined && !paging && (!view.details || own === 'details');
    if (isDetails) view.details = each;
    if (paging) view.paging.push(each);
    else if (label !== undefined || !(isDetails || rel === 'self' || rel === 'profile'))
      view.links.push(each);
  }
  if (view.paging.length > 1) view.paging.sort((a, b) => placeInPaging(a) - placeInPaging(b));
  return view;
}

function placeInPaging({ rel }: LinkView): number {
  return PAGING_RELS.findIndex((each) => each === rel);
}

/** The URL of a templated link that needs no form. */
function withoutVariables({ href, parameters, rels }: Link): string | undefined {
  if (parameters?.length !== 0) return undefined;
  const isKnown = rels.includes('self') || pagingRel(rels) !== undefined;
  try {
    const isTuning = variablesOf(href).every(
      ({ name, optional }) => optional && (isKnown || TUNING.has(name)),
    );
    return isTuning ? expandUriTemplate(href, () => undefined) : undefined;
  } catch {
    // Its form says that it is unusable.
    return undefined;
  }
}
