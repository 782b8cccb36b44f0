import { channel } from 'node:diagnostics_channel';
import type { IncomingHttpHeaders } from 'node:http';

// W3C Trace Context, section 3.2. A later version may have more fields.
const TRACEPARENT =
  /^(?!ff|00.{54})[\da-f]{2}-(?!0{32})[\da-f]{32}-(?!0{16})[\da-f]{16}-[\da-f]{2}(?:-[^,]*)?$/;
const PROPAGATED = new Set(['traceparent', 'tracestate', 'baggage']);

const outgoingRequests = channel('undici:request:create');
let followsTracer = false;

/**
 * Leaves a valid trace context to travel on with the other headers, and removes any other. None is made up: its
 * sampling flag would decide for every API behind us.
 */
export function screenTraceContext(headers: IncomingHttpHeaders): void {
  if (headers.traceparent === undefined && headers.tracestate === undefined) return;
  if (traceIdOf(headers) === undefined) {
    delete headers.traceparent;
    delete headers.tracestate;
  }
}

export function traceIdOf({ traceparent }: IncomingHttpHeaders): string | undefined {
  return typeof traceparent === 'string' && TRACEPARENT.test(traceparent)
    ? traceparent.slice(3, 35)
    : undefined;
}

/**
 * A tracer that watches undici adds its own context beside the visitor's, and two count as none. Listening after
 * it, we keep the tracer's. Without a tracer nothing listens, and undici publishes nothing.
 */
export function deferToTracer(): void {
  if (followsTracer || !outgoingRequests.hasSubscribers) return;
  followsTracer = true;
  outgoingRequests.subscribe((message) => {
    const { headers } = (message as { request: { headers: unknown } }).request;
    if (Array.isArray(headers) && headers.includes('x-forwarded-for')) keepLast(headers);
  });
}

/** `fields` has names and values in turn. */
function keepLast(fields: unknown[]): void {
  const seen = new Set<string>();
  for (let at = fields.length - 2; at >= 0; at -= 2) {
    const name = String(fields[at]);
    if (seen.has(name)) fields.splice(at, 2);
    else if (PROPAGATED.has(name)) seen.add(name);
  }
}
