import { METHODS } from 'node:http';
import { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import { Failure, messageOf } from '../failure.js';
import type { Headers } from '../formats/headers.js';
import type { CacheResult } from '../telemetry/meter.js';
import type { Cancellation } from './cancellation.js';
import { lackOfRoom, overLimit, type SizeLimit } from './decompress.js';

export interface Call {
  readonly method: string;
  /** Sent as it is. */
  readonly path: string;
  readonly headers: Headers;
  readonly body?: Buffer | AsyncIterable<Buffer>;
  /** For the whole of an answer that is read, and for the head of one that is not. */
  readonly timeoutMs: number;
  readonly limit: SizeLimit;
  /** Whether to read the answer whole. If not, it is passed on as it comes. */
  reads(status: number, headers: Headers): boolean;
  /** Who is asking, for the circuit breaker. */
  readonly caller: string;
  readonly cancellation?: Cancellation;
  /** It is a login, whose answer has tokens for Viewgate to keep. */
  readonly givesTokens?: boolean;
  /** What the reply cache may do: answer it, only keep the API's answer, or answer it without the API. */
  readonly cache?: 'use' | 'renew' | 'only';
  /** For that cache: the headers have the session's token. */
  readonly token?: { isIn(answer: Answer): boolean };
}

export interface Answer {
  readonly status: number;
  readonly headers: Headers;
  /** A Buffer if it was read, or if it came in one piece anyway. */
  readonly body: Buffer | Readable;
  readonly wasRead: boolean;
  /** If it came by way of the reply cache. */
  readonly cached?: Cached;
}

export interface Cached {
  readonly result: CacheResult;
  /** If it is kept. */
  readonly stamp?: ReplyStamp;
  readonly whyNotKept?: string;
}

/** What the pages that are made of a kept reply need to know of it. Times are milliseconds since 1970. */
export interface ReplyStamp {
  /** Equal only for replies that make the same page. */
  readonly edition: number;
  readonly isPublic: boolean;
  readonly vary: readonly string[];
  readonly bornAt: number;
  /** As a lease of the store's, it is 0 once the reply has been replaced, evicted or dropped. */
  freshUntil: number;
}

export type AnswerHead = Pick<Answer, 'status' | 'headers'>;

const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];
const REDIRECTS = [301, 302, 303, 307, 308];
const NEVER_WITH_BODY = [204, 304];
const CLOSED_SOCKET_CODES = ['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE'];
const NO_BYTES = Buffer.alloc(0);
const LATE_MS = 100;
// Connecting, asking and reading each need a turn of the event loop.
const MAX_REPRIEVES = 5;

export function isSafeMethod(method: string): boolean {
  return SAFE_METHODS.includes(method);
}

/** Whether a form or a route may ask for it. HEAD would leave nothing to show, and TRACE would echo credentials. */
export function isPageMethod(method: string): boolean {
  return METHODS.includes(method) && !['CONNECT', 'HEAD', 'TRACE'].includes(method);
}

export function isRedirect({ status, headers }: AnswerHead): boolean {
  return REDIRECTS.includes(status) && headers.location !== undefined;
}

/** An answer as if it had come empty. An error's status says more than a body that cannot be read. */
export function withoutBody({ status, headers }: AnswerHead): Answer {
  const { 'content-length': _length, 'content-encoding': _coding, ...others } = headers;
  return { status, headers: others, body: NO_BYTES, wasRead: false };
}

/** One request and its answer, under a deadline of our own: undici's timers are coarse and measure only gaps. */
export function exchange(dispatcher: Dispatcher, origin: string, call: Call): Promise<Answer> {
  return new Promise((resolve, reject) => new Exchange(dispatcher, origin, call, resolve, reject).start());
}

class Exchange implements Dispatcher.DispatchHandler {
  #controller: Dispatcher.DispatchController | undefined;
  #timer: NodeJS.Timeout | undefined;
  #failure: Failure | undefined;
  #stream: Readable | undefined;
  #chunks: Buffer[] = [];
  #size = 0;
  #status = 0;
  #headers: Headers = {};
  #reads = false;
  #wasSent = false;
  #isOver = false;
  #mayRepeat: boolean;

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly origin: string,
    private readonly call: Call,
    private readonly resolve: (answer: Answer) => void,
    private readonly reject: (failure: Failure) => void,
  ) {
    this.#mayRepeat = isSafeMethod(call.method) && call.body === undefined;
  }

  start(): void {
    this.#startTimer();
    this.call.cancellation?.onCancel(() => this.#isOver || this.#fail(cancelled()));
    if (!this.#isOver) this.#dispatch();
  }

  #dispatch(): void {
    const { method, path, headers, body } = this.call;
    // undici takes any async iterable, though its types name only streams.
    const sent =
      body === undefined || Buffer.isBuffer(body) ? body : (this.#paced(body) as unknown as Readable);
    // Nothing is pipelined, so there is no other request for this one to block.
    this.dispatcher.dispatch(
      { origin: this.origin, method, path, headers, body: sent, blocking: false },
      this,
    );
  }

  /** The time that a visitor takes to upload is not the API's. */
  async *#paced(body: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    try {
      this.#pauseTimer();
      for await (const chunk of body) {
        this.#startTimer();
        yield chunk;
        this.#pauseTimer();
      }
      this.#startTimer();
    } catch (error) {
      this.#fail(error instanceof Failure ? error : cancelled());
      throw error;
    }
  }

  #startTimer(): void {
    if (this.#status !== 0 || this.#isOver) return;
    clearTimeout(this.#timer);
    this.#wait(this.call.timeoutMs, MAX_REPRIEVES);
  }

  /** A timer that fires late means that we were busy. The answer may be there unread, and the API not to blame. */
  #wait(ms: number, reprieves: number): void {
    const due = performance.now() + ms;
    this.#timer = setTimeout(() => {
      if (reprieves > 0 && performance.now() - due > LATE_MS) this.#wait(LATE_MS, reprieves - 1);
      else this.#fail(timedOut(this.call.timeoutMs));
    }, ms);
  }

  #pauseTimer(): void {
    if (this.#status === 0) clearTimeout(this.#timer);
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    this.#wasSent = true;
    if (this.#failure) controller.abort(this.#failure);
  }

  onResponseStart(_controller: Dispatcher.DispatchController, status: number, headers: Headers): void {
    if (status < 200) return;
    if (status > 599) return this.#fail(new Failure('syntax', `There is no HTTP status ${status}`));
    this.#reads = this.call.reads(status, headers);
    if ((this.#reads || status >= 400) && this.call.body) this.#startTimer();
    this.#status = status;
    this.#headers = headers;
    if (NEVER_WITH_BODY.includes(status) && Number(headers['content-length']) > 0) {
      // The length is that of the 200 (RFC 9110 section 8.6), and undici would report the body as cut off.
      this.#end(withoutBody({ status, headers }));
    } else if (this.#reads) {
      if (Number(headers['content-length']) > this.call.limit.bytes) this.#fail(overLimit(this.call.limit));
    } else if (status < 400) {
      // An error waits for its first byte: with none, it is to get the error page.
      this.#passOnSoon();
    }
  }

  #passOnSoon(): void {
    clearTimeout(this.#timer);
    // A small answer ends within this turn, and then needs no stream.
    queueMicrotask(() => this.#isOver || this.#passOn());
  }

  #passOn(): void {
    const body = new Readable({
      read: () => this.#controller?.resume(),
      destroy: (error, done) => {
        this.#fail(cancelled());
        done(error);
      },
    });
    // It may break before anyone listens; whoever pipes it later still learns of that.
    body.on('error', () => {});
    for (const chunk of this.#chunks.splice(0)) body.push(chunk);
    this.#stream = body;
    this.resolve({ status: this.#status, headers: this.#headers, body, wasRead: false });
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    if (this.#stream) {
      if (!this.#stream.push(chunk)) controller.pause();
      return;
    }
    if (!this.#reads && this.#status >= 400 && this.#chunks.length === 0) this.#passOnSoon();
    const failure = this.#reads && lackOfRoom(this.call, (this.#size += chunk.length), chunk.length);
    if (failure) this.#fail(failure);
    else this.#chunks.push(chunk);
  }

  onResponseEnd(): void {
    if (this.#isOver) return;
    const body =
      this.#chunks.length > 1 ? Buffer.concat(this.#chunks.splice(0)) : (this.#chunks[0] ?? NO_BYTES);
    this.#end({ status: this.#status, headers: this.#headers, body, wasRead: this.#reads });
  }

  #end(answer: Answer): void {
    this.#isOver = true;
    clearTimeout(this.#timer);
    if (this.#stream) this.#stream.push(null);
    else this.resolve(answer);
  }

  onResponseError(_controller: Dispatcher.DispatchController, error: NodeJS.ErrnoException): void {
    if (this.#isOver) return;
    this.#controller = undefined;
    const code = error.code ?? '';
    if (this.#mayRepeat && this.#status === 0 && CLOSED_SOCKET_CODES.includes(code)) {
      this.#mayRepeat = false;
      return queueMicrotask(() => this.#dispatch());
    }
    const isOurs = code === 'UND_ERR_INVALID_ARG' || code === 'UND_ERR_REQ_CONTENT_LENGTH_MISMATCH';
    this.#fail(new Failure(isOurs ? 'request' : 'fetch', messageOf(error), isOurs ? { status: 400 } : {}));
  }

  #fail(failure: Failure): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.#failure = failure;
    this.#chunks = [];
    clearTimeout(this.#timer);
    this.#controller?.abort(failure);
    const { kind, message, details } = failure;
    if (this.#stream) this.#stream.destroy(failure);
    else if (this.#status >= 400 && kind !== 'request')
      this.resolve(withoutBody({ status: this.#status, headers: this.#headers }));
    else
      this.reject(this.#wasSent ? failure : new Failure(kind, message, { ...details, wasUnreached: true }));
  }
}

export function timedOut(timeoutMs: number, url?: string): Failure {
  return new Failure('timeout', `No complete reply within ${timeoutMs} ms`, { url });
}

export function cancelled(): Failure {
  return new Failure('request', 'The request was given up', { status: 499 });
}
