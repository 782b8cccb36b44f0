import { guideFor } from '../autoview/operations/guide.js';
import { viewNavigation } from '../autoview/operations/navigation.js';
import { asFailure } from '../failure.js';
import { climbs, pathOf } from '../formats/url.js';
import type { Page } from '../page/page.js';
import type { Composed } from '../page/rendered.js';
import { callOf } from '../routing/routes.js';
import type { Target } from '../upstream/upstream.js';

/** Puts the API's menu, the breadcrumbs and any notice before a page, in whatever layout. It never rejects. */
export async function withNavigation(
  page: Page,
  content: Composed,
  title: string | undefined,
): Promise<Composed> {
  try {
    const target = targetOf(page);
    const guide = target && mayHaveMenu(page, target, content.status) && (await guideFor(page, target));
    if (!guide) return content;
    const view = await viewNavigation(guide, content.status < 400);
    if (view.startUrl === undefined && view.menu.length + view.trail.length === 0 && !page.read('notice'))
      return content;
    const { html } = await page.render('local:viewgate/navigation.njk', {
      ...view,
      title,
      notice: page.read('notice'),
    });
    return { ...content, html: html + content.html, showsNotices: true };
  } catch (error) {
    return {
      ...content,
      incidents: [...content.incidents, { slot: '(navigation)', failure: asFailure(error, 'render') }],
    };
  }
}

/** Any scanner gets error pages, which must not set off a search that a site with its own views has no use for. */
function mayHaveMenu({ site }: Page, { upstream }: Target, status: number): boolean {
  if (!site.access.mayGenerate(upstream)) return false;
  return status < 400 || !site.hasOwnViews || site.store.descriptions.get(upstream)?.isLoaded === true;
}

/** A request that was refused has none of its own. A route with a view or a call is a page of the site's own making. */
function targetOf(page: Page): Target | undefined {
  const route = page.read('match')?.route;
  if (route?.view ?? callOf(route)) return undefined;
  const path = page.read('url').slice(page.read('entrance').prefix.length);
  return page.read('target') ?? (climbs(pathOf(path)) ? undefined : page.site.mounts.toApi(path));
}
