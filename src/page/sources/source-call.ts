import { asFailure, Failure } from '../../failure.js';
import { first, type Headers } from '../../formats/headers.js';
import { getsCredentials } from '../../routing/access.js';
import { askForData, sourceHeaders } from '../../routing/request-headers.js';
import { sendFor } from '../../routing/visitor.js';
import type { Call } from '../../upstream/exchange.js';
import type { Received } from '../../upstream/reply.js';
import type { Target } from '../../upstream/upstream.js';
import type { Inputs } from '../inputs.js';
import type { Site } from '../site.js';

const MAX_REDIRECTS = 3;
// Any other redirect is likely to lead to a login, which is not the data that the slot asked for. FastAPI
// adds a last slash with a 307, which is followed for that alone.
const FOLLOWED_REDIRECTS = [301, 307, 308];
const ALWAYS = (): boolean => true;

export interface SourceRequest {
  /** Without the prefix and our own query parameters. */
  readonly browserPath: string;
  /** It comes from our own configuration, so it may reach what browsers may not. */
  readonly isOurs: boolean;
  readonly timeoutMs?: number;
  readonly headers?: Headers;
}

/** An answer that went into a page. */
export interface Part extends Received {
  readonly gotCredentials: boolean;
  readonly ms: number;
}

/** The page that a call is for. */
export interface Caller {
  readonly site: Site;
  readonly inputs: Inputs;
}

/** One source's call, through its redirects. */
export class SourceCall {
  readonly started = performance.now();
  /** Its answers so far. */
  readonly parts: Part[] = [];
  readonly last: Promise<Part>;
  hasSettled = false;

  constructor(
    caller: Caller,
    target: Target,
    readonly request: SourceRequest,
    cache: Call['cache'],
  ) {
    this.last = this.#follow(caller, target, cache);
    // A call that was made ahead may never be asked for.
    this.last.catch(() => {});
  }

  /** Equal for two calls only if the reply cache gave both the same; `undefined` unless it keeps every answer. */
  get editions(): string | undefined {
    const editions = this.parts.map(({ cached }) => cached?.stamp?.edition);
    return this.hasSettled && editions.length > 0 && !editions.includes(undefined)
      ? editions.join()
      : undefined;
  }

  async #follow(caller: Caller, start: Target, cache: Call['cache']): Promise<Part> {
    try {
      let part = await sendSource(caller, start, this.request, cache);
      while (this.parts.push(part) <= MAX_REDIRECTS && FOLLOWED_REDIRECTS.includes(part.status)) {
        const next = this.#onwardFrom(part, caller);
        if (!next) break;
        part = await sendSource(caller, next, this.request, cache);
      }
      return part;
    } finally {
      this.hasSettled = true;
    }
  }

  #onwardFrom(part: Part, caller: Caller): Target | undefined {
    const entrance = caller.inputs.read('entrance');
    const next = caller.site.mounts.toBrowser(first(part.headers.location) ?? '', part, entrance);
    if (next === undefined) return undefined;
    // The API chose this URL, not our configuration, unless it only adds or drops the last slash.
    const path = next.slice(entrance.prefix.length);
    const isSame = path.replace(/\/(?=\?|$)/, '') === part.browserPath.replace(/\/(?=\?|$)/, '');
    if (part.status === 307 && (!isSame || path === part.browserPath)) return undefined;
    return admitSource(caller, path, this.request.isOurs && isSame);
  }
}

/** Throws unless this page may GET that. */
export function admitSource(caller: Caller, browserPath: string, isOurs: boolean): Target {
  const target = caller.site.access.admitSource(browserPath, isOurs);
  if (!isClosedToGuest(caller, browserPath)) return target;
  throw new Failure('source', 'The source is for visitors who are signed in', { url: target.url });
}

/** Whether it is for visitors who are signed in, and this one is not. */
export function isClosedToGuest({ site: { access }, inputs }: Caller, browserPath: string): boolean {
  return access.hasSessions && inputs.read('user') === undefined && access.sourceNeedsSession(browserPath);
}

/** One GET on a page's behalf, read whole, whatever its status. The target has been admitted. */
export async function sendSource(
  { site, inputs }: Caller,
  target: Target,
  request: Pick<SourceRequest, 'headers' | 'timeoutMs'>,
  cache: Call['cache'],
): Promise<Part> {
  const { upstream, url, path, browserPath } = target;
  const visitor = inputs.visitorForSources;
  const gotCredentials = getsCredentials(upstream, inputs.read('home'));
  const sent = sourceHeaders(visitor, upstream, gotCredentials);
  askForData(sent, upstream, site.config.templates.platform);
  const started = performance.now();
  try {
    const { status, headers, body, cached } = await sendFor(visitor, upstream, {
      method: 'GET',
      path,
      headers: Object.assign(sent, request.headers),
      timeoutMs: Math.max(upstream.config.timeoutMs, request.timeoutMs ?? 0),
      limit: upstream.replyLimit,
      reads: ALWAYS,
      caller: visitor.requestId,
      cancellation: visitor.cancellation,
      cache,
    });
    const ms = performance.now() - started;
    return {
      upstream,
      url,
      path,
      browserPath,
      status,
      headers,
      body: body as Buffer,
      cached,
      gotCredentials,
      ms,
    };
  } catch (error) {
    const failure = asFailure(error, 'source');
    throw failure.kind === 'fetch' ? new Failure('source', failure.message, failure.details) : failure;
  }
}
