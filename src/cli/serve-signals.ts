import { constants } from 'node:os';
import type { Log } from '../telemetry/log.js';

// npm passes on the signal that the terminal has already sent to all its processes.
const ECHO_MS = 50;
/** For what else is in the process, such as a tracer with spans to send, or an extension's timer. */
const LINGER_MS = 3000;

/** The first SIGTERM or SIGINT calls `stop` and then lets the process end. A second ends it at once. */
export function stopOnSignal(stop: () => Promise<unknown>): void {
  let firstAt: number | undefined;
  const onSignal = (signal: 'SIGINT' | 'SIGTERM'): void => {
    if (firstAt === undefined) {
      firstAt = performance.now();
      void stop().finally(exitSoon);
    } else if (performance.now() - firstAt > ECHO_MS) process.exit(128 + constants.signals[signal]);
  };
  process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
}

export function exitSoon(): void {
  setTimeout(() => process.exit(), LINGER_MS).unref();
}

/** The process holds only caches, so one request's fault is no reason to drop all the others. */
export function surviveErrors(log: Log): void {
  process.on('uncaughtException', (error) => log.error({ err: error }, 'uncaught error'));
}
