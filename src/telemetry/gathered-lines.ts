import { type DestinationStream, levels } from 'pino';

// Workers share one pipe, and only up to this size is a write never mixed with another's (POSIX's PIPE_BUF).
const MAX_WRITE_BYTES = 4096;
const WANTS_LEVEL = Symbol.for('pino.metadata');
const URGENT = levels.values.warn as number;

/** Makes one write of the lines of requests that end together. A warning is written at once, after all before it. */
export class GatheredLines implements DestinationStream {
  /** Has pino set `lastLevel` before each line. */
  readonly [WANTS_LEVEL] = true;
  lastLevel = 0;
  #text = '';
  #bytes = 0;

  constructor(private readonly output: DestinationStream) {}

  write(line: string): void {
    const bytes = Buffer.byteLength(line);
    if (this.#bytes + bytes > MAX_WRITE_BYTES) this.flush();
    if (this.#bytes === 0) process.nextTick(this.flush);
    this.#text += line;
    this.#bytes += bytes;
    if (this.lastLevel >= URGENT) this.flush();
  }

  readonly flush = (): void => {
    const text = this.#text;
    this.#text = '';
    this.#bytes = 0;
    if (text !== '') this.output.write(text);
  };
}
