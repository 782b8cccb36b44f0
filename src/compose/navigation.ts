import { guideFor } from '../autoview/operations/guide.js';
import { viewNavigation } from '../autoview/operations/navigation.js';
import { asFailure } from '../failure.js';
import { climbs, pathOf } from '../formats/url.js';
import type { Page } from '../page/page.js';
import { type Composed, withIncident } from '../page/rendered.js';
import { callOf } from '../routing/routes.js';
import type { Target, Upstream } from '../upstream/upstream.js';

/** Puts the API's menu, the breadcrumbs and any notice before a page, in whatever layout. It never rejects. */
export async function withNavigation(
  page: Page,
  content: Composed,
  title: string | undefined,
): Promise<Composed> {
  try {
    const own = targetOf(page);
    const target = own ?? (content.status === 404 ? onlyStartOf(page) : undefined);
    const guide = target && mayHaveMenu(page, target, content.status) && (await guideFor(page, target));
    if (!guide) return content;
    const view = await viewNavigation(guide, content.status < 400);
    if (!own) view.isStart = false;
    if (view.startUrl === undefined && view.menu.length + view.trail.length === 0 && !page.read('notice'))
      return content;
    const { html } = await page.render('local:viewgate/navigation.njk', {
      ...view,
      title,
      notice: page.read('notice'),
    });
    return { ...content, html: html + content.html, showsNotices: true };
  } catch (error) {
    return withIncident(content, '(navigation)', asFailure(error, 'render'));
  }
}

/** For an error. Any scanner gets those, which must not set off a search that a site with its own views has no use for. */
export function mayLookForDocument({ site }: Page, upstream: Upstream): boolean {
  return !site.hasOwnViews || site.store.descriptions.get(upstream)?.isLoaded === true;
}

function mayHaveMenu(page: Page, { upstream }: Target, status: number): boolean {
  return page.site.access.mayGenerate(upstream) && (status < 400 || mayLookForDocument(page, upstream));
}

/** For a path on no upstream: the start of the site's one API that is known to have a description. */
function onlyStartOf(page: Page): Target | undefined {
  const { store, mounts } = page.site;
  const [only, ...others] = [...store.descriptions].filter(([, { isLoaded }]) => isLoaded);
  return only && others.length === 0 && !page.read('match') ? mounts.toApi(`${only[0].mount}/`) : undefined;
}

/** A request that was refused has none of its own. A route with a view or a call is a page of the site's own making. */
function targetOf(page: Page): Target | undefined {
  const route = page.read('match')?.route;
  if (route?.view ?? callOf(route)) return undefined;
  const path = page.read('url').slice(page.read('entrance').prefix.length);
  return page.read('target') ?? (climbs(pathOf(path)) ? undefined : page.site.mounts.toApi(path));
}
