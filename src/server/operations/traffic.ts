import type { Site } from '../../page/site.js';
import type { Visit } from '../request/visit.js';
import { isUploading, Pace } from './pace.js';
import { Pressure } from './pressure.js';
import { sendRefusal, type TrafficLimit } from './refusals.js';
import { type Listed, Roster } from './roster.js';

const MAX_SWEEP_MS = 250;
const CLIENT_LEFT = 499;

interface InFlight extends Listed {
  readonly visit: Visit;
  /** Once it has lasted until a sweep. */
  pace: Pace | undefined;
  /** It waits for the network, not for us, and so has left its place among `limits.requests`. */
  isStream: boolean;
}

/**
 * The visits in flight. It admits or refuses each, and ends those whose client has stalled. One timer looks at them
 * all, so that a quick request pays for no timer of its own.
 */
export class Traffic {
  readonly pressure: Pressure;
  readonly #visits = new Roster<InFlight>();
  #streams = 0;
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
    return this.#visits.size - this.#streams;
  }

  get streams(): number {
    return this.#streams;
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
    const flight: InFlight = { visit, pace: undefined, isStream: false, position: -1 };
    this.#visits.add(flight);
    reply.raw.on('close', () => this.#end(flight));
    return true;
  }

  noteRefusal(limit: TrafficLimit): void {
    this.site.options.meter?.refusal(limit);
    this.site.warnOccasionally({ limit: `limits.${limit}` }, 'requests are being refused');
  }

  /** From now on each reply tells its client to use another connection next time. */
  drain(): void {
    this.#isDraining = true;
    for (const { visit } of this.#visits.members) visit.reply.raw.shouldKeepAlive = false;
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

  #end(flight: InFlight): void {
    if (!this.#visits.delete(flight)) return;
    const { reply, request, visitor, upstream, started } = flight.visit;
    if (flight.isStream) this.#streams--;
    visitor.cancellation.cancel();
    const status = reply.raw.headersSent ? reply.raw.statusCode : CLIENT_LEFT;
    this.site.options.meter?.request(upstream, request.method, status, performance.now() - started);
    if (this.#visits.size === 0) this.#onIdle?.();
  }

  #sweep(now: number): void {
    const { clientMs, streams } = this.site.config.limits;
    for (const flight of this.#visits.members) {
      const { visit } = flight;
      const { request, reply } = visit;
      const pace = (flight.pace ??= new Pace(now));
      // A reply that is queued behind another on its connection is never told that the connection has gone.
      if (request.raw.socket?.destroyed) this.#end(flight);
      else if (this.#onIdle && reply.raw.headersSent && isEventSource(visit)) reply.raw.destroy();
      else if (pace.readingStalledMs(reply.raw, now) >= clientMs) this.#cutOff(visit);
      else if (pace.sendingStalledMs(request.raw, now) >= clientMs) this.#cutOff(visit);
      else if (
        !flight.isStream &&
        (reply.raw.headersSent || isUploading(request.raw)) &&
        this.#streams < streams
      ) {
        flight.isStream = true;
        this.#streams++;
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
