import { transcode } from 'node:buffer';

// Below this, the two steps cost more than they save.
const MIN_CHARACTERS = 2048;
const MAX_CHARACTERS = 128 * 1024;

let scratch: Buffer | undefined;

/** As `Buffer.from`, which goes character by character from the first that is not ASCII, and takes three times as long. */
export function encodeUtf8(text: string): Buffer {
  if (text.length < MIN_CHARACTERS || text.length > MAX_CHARACTERS) return Buffer.from(text);
  scratch ??= Buffer.alloc(2 * MAX_CHARACTERS);
  return transcode(scratch.subarray(0, scratch.write(text.toWellFormed(), 'utf16le')), 'utf16le', 'utf8');
}
