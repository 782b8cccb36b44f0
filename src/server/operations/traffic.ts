import type { Site } from '../../compose/site.js';
import type { Visit } from '../visit.js';
import { isUploading, Pace } from './pace.js';
import { Pressure } from './pressure.js';
import { sendRefusal, type TrafficLimit } from './refusals.js';

const MAX_SWEEP_MS = 250;
const CLIENT_LEFT = 499;

/**
 * The visits in flight. It admits or refuses each, and ends those whose client has stalled. One timer looks at them
 * all, so that a quick request pays for no timer of its own.
 */
export class Traffic {
  readonly pressure: Pressure;
  /** A visit gets a `Pace` once it has lasted until a sweep. */
  readonly #visits = new Map<Visit, Pace | undefined>();
  /** Those that wait for the network, not for us, and so have left their place among `limits.requests`. */
  readonly #streams = new Set<Visit>();
  readonly #timer: NodeJS.Timeout;
  #onIdle: (() => void) | undefined;
  #isDraining = false;

  constructor(private readonly site: Site) {
    const { limits } = site.config;
    this.pressure = new Pressure(limits);
    const intervalMs = Math.ceil(Math.min(MAX_SWEEP_MS, limits.clientMs / 4));
    let last = performance.now();
    this.#timer = setInterval(() => {
      const now = performance.now();
      this.pressure.observe(Math.max(0, now - last - intervalMs));
      last = now;
      // After the sockets have been read, or a client would be blamed for our own delay.
      if (this.#visits.size > 0) setImmediate(() => this.#sweep(now));
    }, intervalMs).unref();
  }

  get requests(): number {
    return this.#visits.size - this.#streams.size;
  }

  get streams(): number {
    return this.#streams.size;
  }

  get isDraining(): boolean {
    return this.#isDraining;
  }

  /** If it gives false, the visit has been answered. */
  admit(visit: Visit): boolean {
    const { reply, request } = visit;
    if (this.#isDraining) reply.raw.shouldKeepAlive = false;
    const limit = this.pressure.limitReached(this.requests);
    if (limit) {
      this.noteRefusal(limit);
      sendRefusal(reply, limit, this.site.config.limits);
      this.site.options.meter?.request('', request.method, reply.statusCode, 0);
      return false;
    }
    this.#visits.set(visit, undefined);
    reply.raw.on('close', () => this.#end(visit));
    return true;
  }

  noteRefusal(limit: TrafficLimit): void {
    this.site.options.meter?.refusal(limit);
    this.site.warnOccasionally({ limit: `limits.${limit}` }, 'requests are being refused');
  }

  /** From now on each reply tells its client to use another connection next time. */
  drain(): void {
    this.#isDraining = true;
    for (const { reply } of this.#visits.keys()) reply.raw.shouldKeepAlive = false;
  }

  /** Resolves when nothing is in flight. Event streams would never end, and their clients reconnect, so they are cut. */
  finish(): Promise<void> {
    return new Promise((resolve) => {
      this.#onIdle = resolve;
      if (this.#visits.size === 0) resolve();
    });
  }

  close(): void {
    clearInterval(this.#timer);
  }

  #end(visit: Visit): void {
    if (!this.#visits.delete(visit)) return;
    const { reply, request, visitor, upstream, started } = visit;
    this.#streams.delete(visit);
    visitor.cancellation.cancel();
    const status = reply.raw.headersSent ? reply.raw.statusCode : CLIENT_LEFT;
    this.site.options.meter?.request(upstream, request.method, status, performance.now() - started);
    if (this.#visits.size === 0) this.#onIdle?.();
  }

  #sweep(now: number): void {
    const { clientMs, streams } = this.site.config.limits;
    for (const [visit, known] of this.#visits) {
      const { request, reply } = visit;
      const pace = known ?? new Pace(now);
      if (!known) this.#visits.set(visit, pace);
      // A reply that is queued behind another on its connection is never told that the connection has gone.
      if (request.raw.socket?.destroyed) this.#end(visit);
      else if (this.#onIdle && reply.raw.headersSent && isEventSource(visit)) reply.raw.destroy();
      else if (pace.readingStalledMs(reply.raw, now) >= clientMs) this.#cutOff(visit);
      else if (pace.sendingStalledMs(request.raw, now) >= clientMs) this.#cutOff(visit);
      else if ((reply.raw.headersSent || isUploading(request.raw)) && this.#streams.size < streams) {
        this.#streams.add(visit);
      }
    }
  }

  #cutOff({ reply }: Visit): void {
    this.noteRefusal('clientMs');
    if (reply.raw.headersSent) reply.raw.destroy();
    else sendRefusal(reply, 'clientMs', this.site.config.limits);
  }
}

function isEventSource({ request }: Visit): boolean {
  return request.method === 'GET' && request.headers.accept === 'text/event-stream';
}
