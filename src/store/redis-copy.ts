import { z } from 'zod';
import { ownCopy } from '../formats/own-copy.js';
import type { Fetched } from './fetched.js';

const NEWLINE = 0x0a;

const headSchema = z.object({
  position: z.string(),
  url: z.url(),
  headers: z.record(z.string(), z.string()),
  freshUntil: z.number(),
});

/** A resource as Redis holds it. */
export interface Copy {
  readonly fetched: Fetched;
  /** In the log of purges, when it was fetched. */
  readonly position: string;
}

/** One line of JSON, then the bytes. */
export function encodeCopy({ fetched: { bytes, ...head }, position }: Copy): Buffer {
  return Buffer.concat([Buffer.from(`${JSON.stringify({ ...head, position })}\n`), bytes]);
}

/** `undefined` for anything that `encodeCopy` did not write. */
export function decodeCopy(stored: Buffer): Copy | undefined {
  const end = stored.indexOf(NEWLINE);
  try {
    const { position, ...head } = headSchema.parse(JSON.parse(stored.toString('utf8', 0, end)));
    const bytes = ownCopy(stored.subarray(end + 1));
    return { position, fetched: { ...head, bytes } };
  } catch {
    return undefined;
  }
}
