import { asFailure, Failure } from '../failure.js';
import { first, type Headers } from '../formats/headers.js';
import { getsCredentials } from '../routing/access.js';
import { askForData, sourceHeaders } from '../routing/request-headers.js';
import { sendFor } from '../routing/visitor.js';
import { type Answer, timedOut } from '../upstream/exchange.js';
import type { ApiReply, Received } from '../upstream/reply.js';
import type { Target } from '../upstream/upstream.js';
import type { HeapShare } from './heap.js';
import type { Inputs } from './inputs.js';
import type { Site } from './site.js';

const MAX_REDIRECTS = 3;
// Any other redirect is likely to lead to a login, which is not the data that the slot asked for. FastAPI
// adds a last slash with a 307, which is followed for that alone.
const FOLLOWED_REDIRECTS = [301, 307, 308];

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

interface Running {
  readonly started: number;
  readonly answers: Part[];
  readonly reply: Promise<ApiReply>;
  hasSettled: boolean;
}

/** One page's further API calls: each made once, all of them bounded. */
export class Sources {
  readonly #calls = new Map<string, Running>();
  readonly #used = new Set<Running>();
  #own: { readonly target: Target; readonly answer: Promise<Answer> } | undefined;

  constructor(
    private readonly site: Site,
    private readonly inputs: Inputs,
    private readonly heap: HeapShare,
  ) {}

  get wereUsed(): boolean {
    return this.#used.size > 0;
  }

  /** The answers so far to calls that the page used. */
  get parts(): Part[] {
    return [...this.#used].flatMap(({ answers }) => answers);
  }

  /** Starts a call that the page is likely to need. */
  anticipate(request: SourceRequest): void {
    this.#start(request);
  }

  /** Rejects with a Failure unless the answer is a 2xx. */
  async get(request: SourceRequest): Promise<ApiReply> {
    const call = this.#start(request);
    this.#used.add(call);
    const { timeoutMs } = request;
    if (timeoutMs === undefined || call.hasSettled) return call.reply;
    // Slots that share a call each keep their own deadline.
    return new Promise((resolve, reject) => {
      const expire = (): void =>
        reject(timedOut(timeoutMs, this.site.mounts.toApi(request.browserPath)?.url));
      const timer = setTimeout(expire, Math.max(0, call.started + timeoutMs - performance.now()));
      void call.reply.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }

  /** The same, but it rejects an answer that has something other than data in it. */
  async getData(request: SourceRequest): Promise<ApiReply> {
    const answer = await this.get(request);
    const { data, body, mediaType, url } = answer;
    if (data !== undefined || !/\S/.test(body.toString('latin1', 0, 1000))) return answer;
    throw new Failure('source', `The source answered ${mediaType || 'with no type'}, not data`, { url });
  }

  /** Offers the page's own GET to `getContext`. */
  shareOwn(target: Target, answer: Promise<Answer>): void {
    this.#own = { target, answer };
  }

  /** As `getData`, but with no second call for what the page itself has asked for. */
  async getContext(request: SourceRequest): Promise<ApiReply> {
    if (this.#own?.target.browserPath !== request.browserPath) return this.getData(request);
    const { target, answer } = this.#own;
    const { status, headers, body, wasRead } = await answer;
    const bytes = wasRead && Buffer.isBuffer(body) ? body : Buffer.alloc(0);
    return this.#read({ ...target, status, headers, body: bytes });
  }

  /** Whether it is for visitors who are signed in, and this one is not. */
  isClosedToGuest(browserPath: string): boolean {
    const { access } = this.site;
    return (
      access.hasSessions && !this.inputs.read('visitor').identity && access.sourceNeedsSession(browserPath)
    );
  }

  #admit(browserPath: string, isOurs: boolean): Target {
    const target = this.site.access.admitSource(browserPath, isOurs);
    if (!this.isClosedToGuest(browserPath)) return target;
    throw new Failure('source', 'The source is for visitors who are signed in', { url: target.url });
  }

  #start(request: SourceRequest): Running {
    const target = this.#admit(request.browserPath, request.isOurs);
    const key = target.browserPath + (request.headers ? ` ${JSON.stringify(request.headers)}` : '');
    const running = this.#calls.get(key);
    if (running) return running;
    const { sources } = this.site.config.limits;
    if (this.#calls.size >= sources) {
      throw new Failure('limit', `The page has more sources than limits.sources (${sources})`, {
        url: target.url,
      });
    }
    const answers: Part[] = [];
    const reply = this.#call(target, request, answers);
    const call: Running = { started: performance.now(), answers, reply, hasSettled: false };
    const settle = (): boolean => (call.hasSettled = true);
    reply.then(settle, settle);
    this.#calls.set(key, call);
    return call;
  }

  async #call(start: Target, request: SourceRequest, answers: Part[]): Promise<ApiReply> {
    const { mounts } = this.site;
    let part = await this.send(start, request);
    while (answers.push(part) <= MAX_REDIRECTS && FOLLOWED_REDIRECTS.includes(part.status)) {
      const entrance = this.inputs.read('entrance');
      const next = mounts.toBrowser(first(part.headers.location) ?? '', part, entrance);
      if (next === undefined) break;
      // The API chose this URL, not our configuration, unless it only adds or drops the last slash.
      const path = next.slice(entrance.prefix.length);
      const isSame = path.replace(/\/(?=\?|$)/, '') === part.browserPath.replace(/\/(?=\?|$)/, '');
      if (part.status === 307 && (!isSame || path === part.browserPath)) break;
      part = await this.send(this.#admit(path, request.isOurs && isSame), request);
    }
    return this.#read(part);
  }

  #read(received: Received): ApiReply {
    const { status, url } = received;
    if (status < 200 || status > 299)
      throw new Failure('source', `The source answered ${status}`, { url, status });
    return this.heap.parse(received, this.site.config.limits);
  }

  /** One GET on the page's behalf, read whole, whatever its status. The caller has checked the target. */
  async send(target: Target, request: Pick<SourceRequest, 'headers' | 'timeoutMs'>): Promise<Part> {
    const { upstream, path } = target;
    const visitor = this.inputs.read('visitor');
    const gotCredentials = getsCredentials(upstream, this.inputs.read('home'));
    const headers: Headers = sourceHeaders(visitor, upstream, gotCredentials);
    askForData(headers, upstream, this.site.config.templates.platform);
    const started = performance.now();
    try {
      const answer = await sendFor(visitor, upstream, {
        method: 'GET',
        path,
        headers: Object.assign(headers, request.headers),
        timeoutMs: Math.max(upstream.config.timeoutMs, request.timeoutMs ?? 0),
        limit: upstream.replyLimit,
        reads: () => true,
        caller: visitor.requestId,
        cancellation: visitor.cancellation,
      });
      return {
        ...target,
        ...answer,
        body: answer.body as Buffer,
        gotCredentials,
        ms: performance.now() - started,
      };
    } catch (error) {
      const failure = asFailure(error, 'source');
      throw failure.kind === 'fetch' ? new Failure('source', failure.message, failure.details) : failure;
    }
  }
}
