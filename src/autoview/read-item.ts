import { asFailure, type Failure } from '../failure.js';
import { first } from '../formats/headers.js';
import { linksAbout, parseLinks, type WebLink } from '../formats/link-header.js';
import { applyProfile } from '../hypermedia/apply-profile.js';
import { toItem } from '../hypermedia/convert.js';
import { type Subject, subjectOf } from '../hypermedia/lists/envelope.js';
import { type Item, newItem, pagingRel } from '../hypermedia/item.js';
import { addsOnlyPaging, type DeclaredParameter, withPaging, withUnusedFacts } from '../hypermedia/paging.js';
import type { Profile } from '../hypermedia/pod.js';
import type { Composition } from '../page/composition.js';
import { maySeeData, notShown } from '../routing/access.js';
import { callOf } from '../routing/routes.js';
import type { ApiReply } from '../upstream/reply.js';
import type { WrittenReply } from './as-written.js';
import { costOf, ViewBudget } from './budget.js';

/** An item, and why a part of it is missing if one is. */
export interface ShownItem {
  item: Subject;
  failure?: Failure;
  /** The profile that was applied to it. It is empty if the one that was named could not be had. */
  profile?: Profile;
  /** The item with all that the profile hides. Nothing of it may be shown. */
  whole?: Subject;
}

/** What an API's description says of the operation that a reply answers. */
export interface ReadingHints {
  isList?: boolean;
  query?: readonly DeclaredParameter[];
}

const MAX_PROFILES = 8;

/** What a reply is about, as far as it may be shown. Rejects as `readAsSent` does. */
export async function readItem(
  reply: WrittenReply,
  page: Composition,
  hints: ReadingHints = {},
): Promise<ShownItem & { whole: Subject }> {
  // A profile is written for the reply as it comes, so it is applied first.
  const sent = await readAsSent(reply, page);
  const whole = subjectOf(sent.whole, hints.isList);
  let item = sent.profile ? subjectOf(sent.item) : whole;
  if (whole.isList && !sent.failure && isAskedByUrl(reply, page, hints))
    item = withPaging(item, whole, {
      url: reply.url,
      declared: hints.query ?? [],
      headers: reply.headers,
      profile: sent.profile,
    });
  item = withUnusedFacts(item);
  const { profile, failure } = sent;
  return { item: maySeeData(reply) ? item : withinSite(item, reply, page), profile, whole, failure };
}

/** As much of a reply as may be shown. Rejects if its upstream exposes only routes and its route has no profile. */
export async function readAsSent(
  reply: WrittenReply,
  page: Composition,
): Promise<ShownItem & { whole: Item }> {
  new ViewBudget(page.config.limits).spend(costOf(reply.data));
  const whole = reply.data === undefined ? newItem() : toItem(reply.data, reply.mediaType);
  const headerLinks = linksAbout(reply.url, parseLinks(reply.headers.link), (url) =>
    page.browserUrl(url, reply),
  );
  addHeaderPaging(whole, headerLinks, reply);
  const under = (profile: Profile | undefined): ShownItem & { whole: Item } => ({
    item: profile ? applyProfile(whole, profile) : whole,
    profile,
    whole,
  });
  const routeProfile = async (): Promise<Profile | undefined> => {
    const id = page.routeOf(reply)?.profile;
    return id === undefined ? undefined : page.profile(id, reply, 'route');
  };
  if (!maySeeData(reply)) {
    if (reply.data === undefined) return under(undefined);
    const profile = await routeProfile();
    if (!profile) throw notShown(reply);
    return under(profile);
  }
  const named = [...headerLinks, ...whole.links].filter(({ rels }) => rels.includes('profile'));
  const urls = [...new Set(named.map(({ href }) => href))].slice(0, MAX_PROFILES);
  try {
    if (urls.length === 0) return under(await routeProfile());
    const found = await Promise.all(urls.map((url) => page.profile(url, reply, 'reply')));
    const objects = found.flatMap((profile) => profile ?? []);
    // A profile is for us, not for the visitor.
    whole.links = whole.links.filter(({ href }) => !found[urls.indexOf(href)]);
    return under(objects.length > 0 ? objects : await routeProfile());
  } catch (error) {
    // There is no telling what the profile would hide.
    return { ...under([]), failure: asFailure(error, 'fetch') };
  }
}

/** Whether a link could ask the same again. The query of a route's call or a view's source is not for visitors to see or change. */
export function isAskedByUrl(reply: ApiReply, page: Composition, { query }: ReadingHints = {}): boolean {
  if (callOf(page.routeOf(reply)) || !addsOnlyPaging(reply.url, page.read('url'))) return false;
  const isRead = ['GET', 'HEAD'].includes(page.read('method'));
  return isRead || query !== undefined || page.browserUrl(reply.url, reply) !== page.read('url');
}

/** A link or an action that no route opens, such as a signed download, is data that nothing has vouched for. */
function withinSite(item: Item, reply: ApiReply, page: Composition): Item {
  const isOpen = (href: string, method: string): boolean => {
    // Any word stands for a template's variables.
    const sample = href.replace(/\{[?&#][^{}]*\}/g, '').replace(/\{(\/?)[^{}]*\}/g, '$1x');
    const url = page.browserUrl(sample, reply);
    return url !== undefined && page.answers(url, method);
  };
  return {
    ...item,
    links: item.links.filter(({ href }) => isOpen(href, 'GET')),
    actions: item.actions.filter(({ href, method }) => isOpen(href, method)),
    items: item.items.map((child) => withinSite(child, reply, page)),
  };
}

/** Many APIs page a bare list through `Link` and `X-Total-Count`. */
function addHeaderPaging(item: Item, headerLinks: WebLink[], reply: ApiReply): void {
  for (const { href, rels } of headerLinks) {
    const rel = pagingRel(rels);
    if (rel && !item.links.some((link) => pagingRel(link.rels) === rel))
      item.links.push({ rels: [rel], href });
  }
  const total = first(reply.headers['x-total-count']);
  if (total !== undefined && /^\d+$/.test(total)) item.count ??= total;
}
