import { SIGN_IN_PATHS } from '../config/session.js';
import { appendQuery, isUnder, percentEncoded } from '../formats/url.js';
import type { Page } from '../page/page.js';
import type { Site } from '../page/site.js';
import type { Route } from '../routing/routes.js';
import type { Entrance } from '../routing/visitor.js';

export const RETURN_PARAMETER = 'returnTo';

/** `$account` in `viewgate/page.njk`. */
export interface Account {
  /** For a guest, on any page but the login. It leads back to this page. */
  readonly signInUrl?: string;
  /** For a form to post to. */
  readonly signOutUrl?: string;
}

/** `undefined` on a site without sessions. */
export function accountOf(page: Page): Account | undefined {
  const { site, config } = page;
  if (!config.session) return undefined;
  const entrance = page.read('entrance');
  if (page.read('user') !== undefined) {
    const route = site.routing.routes.find(isForSigningOut);
    // Only the host application can end a session of its own.
    const path = route?.path ?? (config.session.secret === undefined ? undefined : SIGN_IN_PATHS.logout);
    return { signOutUrl: path && entrance.prefix + path };
  }
  const url = page.read('url');
  const own = url.slice(entrance.prefix.length);
  if (site.access.isLoginPage(own)) return {};
  const isPage = page.read('method') === 'GET' && !isUnder(own, '/_viewgate');
  return { signInUrl: returningTo(loginAt(site, entrance).url, isPage ? url : undefined) };
}

/** One that makes a call may do more, such as close the account, unless its path says otherwise. */
function isForSigningOut({ signOut, path, methods, api }: Route): boolean {
  if (!signOut || !methods?.includes('POST') || /[:{*]/.test(path)) return false;
  return api === false || /(?:log|sign).?o(?:ut|ff)/i.test(path);
}

/** The host application's login page is outside the plugin's prefix. */
export function loginAt(site: Site, { prefix, ingress }: Entrance): { url: string; isOurPage: boolean } {
  const { loginPath = '/login' } = site.config.session ?? {};
  const isEndpoint = loginPath === SIGN_IN_PATHS.login;
  const isOurs = isEndpoint || site.routing.routes.some(({ path }) => path === loginPath);
  const isHosts =
    !isOurs && site.options.isHostPage?.(loginPath, prefix === ingress ? loginPath : undefined) === true;
  return { url: (isHosts ? ingress : prefix) + loginPath, isOurPage: !isHosts && !isEndpoint };
}

export function returningTo(loginUrl: string, page: string | undefined): string {
  return page === undefined ? loginUrl : appendQuery(loginUrl, `${RETURN_PARAMETER}=${percentEncoded(page)}`);
}
