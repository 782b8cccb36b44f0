import { type Headers, joined } from '../../formats/headers.js';
import { isIncidental } from '../../htmx/request.js';
import { memoize } from '../../memoize.js';
import type { Making } from '../../page/watcher.js';
import type { Lease } from '../../store/reading.js';
import type { ReplyStamp } from '../../upstream/exchange.js';
import { chooseCoding } from '../request/negotiation.js';
import type { Visit } from '../request/visit.js';
import type { Body } from '../response/body.js';
import { pageHeaders, repeatedHeaders, tagged } from '../response/headers.js';
import { sendBody } from '../response/send.js';

const SECOND_MS = 1000;
const MAX_PAGES = 1000;
const MAX_KEY_LENGTH = 2000;
// What browsers, proxies and tracers add, and neither a page nor the reply cache goes by. Any other header is in the key.
const OF_BROWSERS =
  /^(?:accept-encoding|cache-control|pragma|if-none-match|if-modified-since|user-agent|referer|priority|dnt|upgrade-insecure-requests|sec-(?:ch-ua.*|gpc|fetch-(?:site|mode|user)))$/;
const OF_PROXIES =
  /^(?:x-forwarded-for|x-real-ip|via|cdn-loop|cf-(?:ray|connecting-ip)|x-request-(?:id|start)|x-amz-cf-id|x-amzn-trace-id|x-cloud-trace-context|trace(?:parent|state)|baggage)$/;

const isBeside = memoize((name) => OF_BROWSERS.test(name) || OF_PROXIES.test(name) || isIncidental(name));

interface Recent {
  readonly body: Body;
  readonly headers: Headers;
  readonly upstream: string;
  readonly replies: number;
  /** Of its templates and its replies, and one that ends when a reply's `Age`, and so the page's `max-age`, changes. */
  readonly leases: readonly Lease[];
}

/**
 * The pages that guests were sent within the last second, made of cached replies alone. An equal request would take
 * every step to the same result, so it takes none.
 */
export class RecentPages {
  #pages = new Map<string, Recent>();
  #sweepAt = 0;

  /** `undefined`, having sent nothing, if there is no such page. */
  send(visit: Visit): Promise<void> | undefined {
    if (this.#pages.size === 0) return undefined;
    const { site, request, reply } = visit;
    const [key, now] = [keyOf(visit), Date.now()];
    if (now >= this.#sweepAt) this.clear();
    const recent = key === undefined ? undefined : this.#pages.get(key);
    if (!recent?.leases.every(({ freshUntil }) => freshUntil > now)) return undefined;
    const { meter } = site.options;
    visit.upstream = recent.upstream;
    for (let count = 0; count < recent.replies; count++) meter?.cache('reply', 'hit');
    meter?.cache('page', 'hit');
    const coding = chooseCoding(request.headers, site.config.server.compress);
    return sendBody(reply, 200, repeatedHeaders(visit, recent.headers), recent.body, coding);
  }

  /** For a page that is being reused. `leases` are those of its templates. */
  remember(visit: Visit, making: Making, body: Body, leases: readonly Lease[]): void {
    const { site, request, upstream } = visit;
    if (!site.replies || site.config.server.timing || this.#pages.size >= MAX_PAGES) return;
    const parts = [...(making.received ? [making.received] : []), ...making.page.sources.parts];
    // A miss has headers that are for its own visitor alone, such as a rate limit.
    const stamps = parts.flatMap(({ cached }) => (cached?.result === 'hit' && cached.stamp) || []);
    const hasCookies = request.headers.cookie !== undefined;
    if (stamps.length < parts.length || !stamps.every((stamp) => isForAll(stamp, hasCookies))) return;
    const [key, now] = [keyOf(visit), Date.now()];
    if (key === undefined) return;
    const spentMs = Math.max(0, ...stamps.map(({ bornAt }) => (now - bornAt) % SECOND_MS));
    if (this.#pages.size === 0) this.#sweepAt = now + SECOND_MS;
    this.#pages.set(key, {
      body,
      headers: tagged(pageHeaders(visit, making, 0), body),
      upstream,
      replies: stamps.length,
      leases: [...leases, ...stamps, { freshUntil: now + SECOND_MS - spentMs }],
    });
  }

  clear(): void {
    this.#pages = new Map();
  }
}

/** Whether the reply cache would give this reply to every request with an equal key. */
function isForAll({ isPublic, vary }: ReplyStamp, hasCookies: boolean): boolean {
  return !vary.some(isBeside) && (!hasCookies || (isPublic && !vary.includes('cookie')));
}

/** It says that there are cookies, but not which. `undefined` for a request that must go the long way. */
function keyOf({ request, visitor, url, isPersonal }: Visit): string | undefined {
  const { headers, entrance, cookies, isProxied } = visitor;
  // A cookie that has been taken out is Viewgate's own, such as a notice.
  if (
    request.method !== 'GET' ||
    isPersonal ||
    cookies !== headers.cookie ||
    headers.authorization !== undefined
  )
    return undefined;
  let key = `${isProxied} ${entrance.protocol} ${entrance.prefix} ${url}`;
  for (const name in headers) {
    if (!isBeside(name)) key += `\n${name} ${name === 'cookie' ? '' : joined(headers[name])}`;
  }
  return key.length > MAX_KEY_LENGTH ? undefined : key;
}
