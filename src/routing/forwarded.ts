// An API may build its URLs from any of X-Forwarded-Proto, -Host and -Prefix, and leave the other parts its own.
import { isUnder } from '../formats/url.js';
import type { Target } from '../upstream/upstream.js';
import type { Entrance } from './visitor.js';

export type Asked = Pick<Target, 'upstream' | 'path'>;
/** The mount, prefix included, that a browser would reach at this path. `''` too for a page that is under none. */
type Claim = (path: string) => string | undefined;

/** The path on the API, if `from` has built this URL of its own from the forwarding headers. */
export function forwardedPath(url: URL, from: Asked, entrance: Entrance, claimOn: Claim): string | undefined {
  const { origin, basePath, mount, config } = from.upstream;
  const path = url.pathname;
  const isOnApi = url.origin === origin;
  // The usual case, which a long list meets on every row.
  if (isOnApi && entrance.ingress === '' && isUnder(path, basePath)) return undefined;
  const isOnSite = !isOnApi && config.forwardedUrls && isSiteOrigin(url, origin, entrance);
  if (
    !isOnApi &&
    !isOnSite &&
    !isSameOrigin(
      url,
      origin.replace(/^\w+/, () => entrance.protocol),
    )
  ) {
    return undefined;
  }

  const sent = entrance.prefix + mount;
  if (sent !== '' && isUnder(path, sent) && !(isUnder(path, basePath) && basePath.length >= sent.length)) {
    const rest = path.slice(sent.length);
    // Some put the prefix before their own path, and some in the place of their base path.
    if (basePath !== '' && isUnder(rest, basePath)) return rest;
    if (isOnSite || (entrance.ingress !== '' && !isUnder(from.path, sent))) {
      return claimOn(path) === sent ? basePath + rest : undefined;
    }
  }
  return !isOnSite || isMeantForApi(path, from, claimOn(path)) ? path : undefined;
}

/** A URL on the site's origin may also be what it seems, such as a login on another mount. The closer match wins. */
function isMeantForApi(path: string, { upstream, path: asked }: Asked, claim: string | undefined): boolean {
  const { basePath } = upstream;
  if (claim === undefined) return true;
  if (claim.length !== basePath.length) return claim.length < basePath.length;
  return firstSegment(path) === firstSegment(asked);
}

function firstSegment(path: string): string | undefined {
  return path.split(/[/?]/, 2)[1];
}

function isSiteOrigin(url: URL, apiOrigin: string, { protocol, host }: Entrance): boolean {
  const apiPort = /:\d+$/.exec(apiOrigin)?.[0] ?? '';
  // Not `https` for a visitor on `http`: that redirect is there to change the scheme, and would become a loop.
  return [protocol, 'http'].some(
    (scheme) =>
      isSameOrigin(url, `${scheme}://${host}`) ||
      (apiPort !== '' && isSameOrigin(url, `${scheme}://${host.replace(/:\d+$/, '')}${apiPort}`)),
  );
}

function isSameOrigin({ origin }: URL, written: string): boolean {
  return origin !== 'null' && origin === URL.parse(written)?.origin;
}
