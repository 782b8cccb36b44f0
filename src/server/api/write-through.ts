import { Failure } from '../../failure.js';
import { first, type Headers } from '../../formats/headers.js';
import { climbs, isUnder } from '../../formats/url.js';
import { collectionsAbove, resourceNameOf } from '../../replies/drop.js';
import type { ReplyCache } from '../../replies/reply-cache.js';
import type { Answer } from '../../upstream/exchange.js';
import type { Target } from '../../upstream/upstream.js';
import type { Visit } from '../request/visit.js';

/**
 * Gives a write's answer once the replies that it outdates are gone from the caches (RFC 9111 section 4.4), so that
 * the visitor's next page shows it, whichever worker makes that.
 */
export async function writeThrough(
  visit: Visit,
  target: Target,
  writing: Promise<Answer>,
  replies: ReplyCache,
): Promise<Answer> {
  const drop = async (headers: Headers): Promise<void> => {
    const named = [headers.location, headers['content-location']].flatMap((each) => first(each) ?? []);
    const urls = [
      target.url,
      ...collectionsAbove(target.url),
      ...named.flatMap((url) => apiUrl(url, target, visit)),
    ];
    const cached = urls.filter((url) => replies.mayHold(url));
    if (cached.length > 0)
      await replies.dropEverywhere({ by: 'resource', names: [...new Set(cached.map(resourceNameOf))] });
  };
  try {
    const answer = await writing;
    if (answer.status < 400) await drop(answer.headers);
    return answer;
  } catch (error) {
    // A write that got no answer may well have been carried out.
    if (!(error instanceof Failure && (error.kind === 'breaker' || error.details.wasUnreached)))
      await drop({});
    throw error;
  }
}

/** The way a browser would go, since an API may build the URL on the site's own host. */
function apiUrl(
  reference: string,
  from: Target,
  { site: { mounts }, visitor: { entrance } }: Visit,
): string[] {
  const site = URL.parse(`${entrance.protocol}://${entrance.host}`) ?? new URL(from.url);
  const { host, pathname = '' } = URL.parse(mounts.href(reference, from, entrance), site.href) ?? {};
  const isOurs = host === site.host && isUnder(pathname, entrance.prefix) && !climbs(pathname);
  const url = isOurs ? mounts.toApi(pathname.slice(entrance.prefix.length) || '/')?.url : undefined;
  return url === undefined ? [] : [url];
}
