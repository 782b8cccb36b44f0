import { setImmediate } from 'node:timers/promises';
import { Failure } from '../../failure.js';
import { type Answer, type Call, timedOut } from '../../upstream/exchange.js';
import type { ApiReply, Received } from '../../upstream/reply.js';
import type { Target } from '../../upstream/upstream.js';
import type { HeapShare } from '../heap.js';
import type { Inputs } from '../inputs.js';
import type { Site } from '../site.js';
import {
  admitSource,
  type Caller,
  isClosedToGuest,
  type Part,
  sendSource,
  SourceCall,
  type SourceRequest,
} from './source-call.js';

/** A call that went into a page, and what the reply cache answered it with. */
export interface Ingredient {
  readonly request: SourceRequest;
  readonly editions: string;
}

/** One page's further API calls: each made once, all of them bounded. */
export class Sources implements Caller {
  /** Resolves once the calls that can be made ahead have been started. */
  anticipation: Promise<void> | undefined;
  readonly #calls = new Map<string, SourceCall>();
  /** With their replies, once those have been parsed. */
  readonly #used = new Map<SourceCall, ApiReply | undefined>();
  #own: { readonly target: Target; readonly answer: Promise<Answer> } | undefined;
  #hasFailed = false;

  constructor(
    readonly site: Site,
    readonly inputs: Inputs,
    private readonly heap: HeapShare,
  ) {}

  /** What goes with a write, or tells of one, must show the API as it is now. */
  get cacheUse(): Call['cache'] {
    const { site, inputs } = this;
    return site.replies && (inputs.read('method') === 'GET' && !inputs.read('notice') ? 'use' : 'renew');
  }

  get wereUsed(): boolean {
    return this.#used.size > 0;
  }

  /** The answers so far to calls that the page used. */
  get parts(): Part[] {
    const parts: Part[] = [];
    for (const call of this.#used.keys()) parts.push(...call.parts);
    return parts;
  }

  /** `undefined` unless every call went well, and the reply cache keeps its answers. */
  get ingredients(): Ingredient[] | undefined {
    const ingredients: Ingredient[] = [];
    for (const { request, editions } of this.#used.keys()) {
      if (editions === undefined) return undefined;
      ingredients.push({ request, editions });
    }
    return this.#hasFailed ? undefined : ingredients;
  }

  /** Whether the reply cache gives this visitor those very answers. If so, they count as used. No API is waited for. */
  async areStill(ingredients: readonly Ingredient[]): Promise<boolean> {
    try {
      await this.anticipation;
      const calls = await Promise.all(ingredients.map(({ request }) => this.#fromCache(request)));
      if (calls.some(({ editions }, index) => editions !== ingredients[index]?.editions)) return false;
      for (const call of calls) if (!this.#used.has(call)) this.#used.set(call, undefined);
      return true;
    } catch {
      return false;
    }
  }

  /** Starts a call that the page is likely to need. */
  anticipate(request: SourceRequest): void {
    this.#start(request);
  }

  /** Rejects with a Failure unless the answer is a 2xx. */
  async get(request: SourceRequest): Promise<ApiReply> {
    try {
      const call = this.#start(request);
      if (!this.#used.has(call)) this.#used.set(call, undefined);
      const part = await this.#inTime(call, request);
      const reply = this.#used.get(call) ?? this.#read(part);
      this.#used.set(call, reply);
      return reply;
    } catch (error) {
      this.#hasFailed = true;
      throw error;
    }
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

  isClosedToGuest(browserPath: string): boolean {
    return isClosedToGuest(this, browserPath);
  }

  /** One GET on the page's behalf, read whole, whatever its status. The caller has checked the target. */
  send(target: Target, request: Pick<SourceRequest, 'headers' | 'timeoutMs'>): Promise<Part> {
    return sendSource(this, target, request, this.cacheUse);
  }

  #start(request: SourceRequest): SourceCall {
    const target = admitSource(this, request.browserPath, request.isOurs);
    const key = keyOf(target, request);
    const running = this.#calls.get(key);
    if (running) return running;
    const { sources } = this.site.config.limits;
    if (this.#calls.size >= sources) {
      throw new Failure('limit', `The page has more sources than limits.sources (${sources})`, {
        url: target.url,
      });
    }
    const call = new SourceCall(this, target, request, this.cacheUse);
    this.#calls.set(key, call);
    return call;
  }

  async #fromCache(request: SourceRequest): Promise<SourceCall> {
    const target = admitSource(this, request.browserPath, request.isOurs);
    const running = this.#calls.get(keyOf(target, request));
    const call = running ?? new SourceCall(this, target, request, 'only');
    // One that was made ahead may be waiting for the API. The cache answers within this turn.
    if (!call.hasSettled) await (running ? Promise.race([call.last, setImmediate()]) : call.last);
    return call;
  }

  /** Slots that share a call each keep their own deadline. */
  #inTime(call: SourceCall, { timeoutMs, browserPath }: SourceRequest): Promise<Part> {
    if (timeoutMs === undefined || call.hasSettled) return call.last;
    return new Promise((resolve, reject) => {
      const expire = (): void => reject(timedOut(timeoutMs, this.site.mounts.toApi(browserPath)?.url));
      const timer = setTimeout(expire, Math.max(0, call.started + timeoutMs - performance.now()));
      void call.last.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }

  #read(received: Received): ApiReply {
    const { status, url } = received;
    if (status < 200 || status > 299)
      throw new Failure('source', `The source answered ${status}`, { url, status });
    return this.heap.parse(received, this.site.config.limits);
  }
}

function keyOf({ browserPath }: Target, { headers }: SourceRequest): string {
  return headers ? `${browserPath} ${JSON.stringify(headers)}` : browserPath;
}
