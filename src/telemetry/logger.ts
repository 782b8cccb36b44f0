import { createRequire } from 'node:module';
import { destination, type Logger, pino } from 'pino';
import type pretty from 'pino-pretty';
import type { Config } from '../config/schema.js';
import { GatheredLines } from './gathered-lines.js';

const MAX_UNWRITTEN_BYTES = 1024 * 1024;

/** Readable lines on a terminal, and JSON anywhere else. */
export function createLogger({ level }: Config['log']): Logger {
  if (process.stdout.isTTY) {
    const readable = createRequire(import.meta.url)('pino-pretty') as typeof pretty;
    return pino(
      { level },
      readable({ ignore: 'pid,hostname', singleLine: true, translateTime: 'SYS:HH:MM:ss' }),
    );
  }
  // On a full disk, lines are lost but pages go on.
  const output = destination({ sync: true, maxLength: MAX_UNWRITTEN_BYTES }).on('error', () => {});
  const lines = new GatheredLines(output);
  process.on('exit', lines.flush);
  return pino({ level }, lines);
}
