import { type Headers, lines } from '../../formats/headers.js';
import { isUnder, pathOf, withoutLastSlash } from '../../formats/url.js';
import { sharesSession } from '../../routing/access.js';
import { companionOf, fitsBrowser, isCompanion, isSessionCookie } from '../../routing/cookie-owners.js';
import type { Entrance } from '../../routing/visitor.js';
import type { Target, Upstream } from '../../upstream/upstream.js';
import { isNoticeCookie } from '../request/notice-cookie.js';
import type { Visit } from '../request/visit.js';

const DOMAIN = /^\s*domain\s*(?:=|$)/i;
const PATH = /^\s*path\s*(?:=(.*))?$/i;

/** The API's `Set-Cookie` lines, changed so that no other upstream is sent those cookies. */
export function browserCookies(
  { site, visitor, url }: Visit,
  from: Target,
  sent: Headers,
  call: 'page' | 'source',
): string[] {
  const { upstream } = from;
  const { prefix } = visitor.entrance;
  const askedFor = prefix + pathOf(from.browserPath);
  // With no path of its own, a cookie is for the folder that the browser asked for. That is not a source's or an
  // address's, and for the mount itself it is outside the mount.
  const needsPath =
    call === 'source' ||
    pathOf(url) !== pathOf(from.browserPath) ||
    (!sharesSession(upstream) && !isUnder(folderOf(askedFor), prefix + upstream.mount));
  const whole = site.access.hasPagesElsewhere(upstream) ? '' : upstream.mount;
  return lines(sent['set-cookie']).flatMap((cookie) => {
    const [pair = '', ...written] = cookie.split(';');
    if (isCompanion(pair) || isNoticeCookie(pair) || (site.access.hasSessions && isSessionCookie(pair)))
      return [];
    const given = written.filter((attribute) => !DOMAIN.test(attribute));
    if (needsPath && pathIn(given) === undefined) given.push(` Path=${folderOf(pathOf(from.path))}`);
    const attributes = given.map((attribute) => {
      const path = pathIn([attribute]);
      return path === undefined ? attribute : ` Path=${mapPath(pair, path, from, visitor.entrance, whole)}`;
    });
    const scope = withoutLastSlash(pathIn(attributes) ?? folderOf(askedFor));
    const reaches = (other: Upstream): boolean =>
      other !== upstream &&
      (isUnder(prefix + other.mount, scope) ||
        site.access.hasPagesElsewhere(other) ||
        (other.mount.length > upstream.mount.length && isUnder(scope, prefix + other.mount)));
    const mapped = [pair, ...attributes].join(';');
    const needsOwner = fitsBrowser(pair) && !sharesSession(upstream) && site.mounts.upstreams.some(reaches);
    return needsOwner ? [mapped, companionOf(pair, attributes, upstream)] : mapped;
  });
}

/** The last `Path` counts, and only if it begins with a slash (RFC 6265 section 5.2.4). */
function pathIn(attributes: readonly string[]): string | undefined {
  const path = PATH.exec(attributes.findLast((attribute) => PATH.test(attribute)) ?? '')?.[1]?.trim();
  return path?.startsWith('/') ? path : undefined;
}

function folderOf(path: string): string {
  return path.replace(/\/[^/]*$|;.*/, '') || '/';
}

/** `whole` is where a cookie for all of the API is needed. */
function mapPath(
  pair: string,
  path: string,
  from: Target,
  { prefix, ingress }: Entrance,
  whole: string,
): string {
  const { upstream } = from;
  const { basePath, mount } = upstream;
  // Browsers refuse a `__Host-` cookie with any other path, and a shared session is for every page.
  if (path === '/' && (sharesSession(upstream) || /^\s*__Host-/i.test(pair))) return path;
  // The API has built it from X-Forwarded-Prefix.
  const inside = withoutLastSlash(path);
  if (ingress !== '' && isUnder(path, prefix + mount) && !isUnder(from.path, prefix + mount))
    return inside === prefix + mount && whole !== mount ? prefix : path;
  if (isUnder(basePath, inside)) return prefix + whole || '/';
  return prefix + mount + (isUnder(inside, basePath) ? path.slice(basePath.length) : path);
}
