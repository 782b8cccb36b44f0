import type { Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib';
import { Failure, messageOf } from '../failure.js';
import { type Headers, joined, listed } from '../formats/headers.js';
import type { ByteBudget } from './byte-budget.js';
import type { Cancellation } from './cancellation.js';

export interface SizeLimit {
  readonly bytes: number;
  /** Its configuration key. */
  readonly name: string;
  readonly budget?: ByteBudget;
}

interface Reader {
  readonly limit: SizeLimit;
  readonly cancellation?: Cancellation;
}

const MAX_CODINGS = 3;
const DECODERS = new Map<string, (bytes: Buffer) => Transform>([
  ['gzip', () => createGunzip()],
  ['x-gzip', () => createGunzip()],
  ['br', () => createBrotliDecompress()],
  // Some servers leave off the zlib wrapper that RFC 9110 asks for.
  ['deflate', (bytes) => (hasZlibHeader(bytes) ? createInflate() : createInflateRaw())],
]);

export function overLimit({ name, bytes }: SizeLimit): Failure {
  const message = `The reply is larger than ${name} (${bytes} bytes)`;
  return new Failure('limit', message, { publicMessage: message });
}

/** Why a body may not grow by `added` to `size`; `undefined` if it may. */
export function lackOfRoom(
  { limit, cancellation }: Reader,
  size: number,
  added: number,
): Failure | undefined {
  return size > limit.bytes ? overLimit(limit) : limit.budget?.take(cancellation, size, added);
}

export async function decompress(body: Buffer, header: Headers[string], reader: Reader): Promise<Buffer> {
  const codings = listed(joined(header).toLowerCase()).filter((coding) => coding !== 'identity');
  let bytes = body;
  for (const coding of codings.toReversed()) {
    const decoder = codings.length <= MAX_CODINGS ? DECODERS.get(coding)?.(bytes) : undefined;
    if (!decoder) throw new Failure('syntax', `Unsupported Content-Encoding: ${listed(header).join(', ')}`);
    bytes = await new Promise<Buffer>((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      decoder.on('data', (chunk: Buffer) => {
        const failure = lackOfRoom(reader, (size += chunk.length), chunk.length);
        if (failure) decoder.destroy(failure);
        else chunks.push(chunk);
      });
      decoder.on('error', (error) =>
        reject(
          error instanceof Failure
            ? error
            : new Failure('syntax', `Broken ${coding} data: ${messageOf(error)}`),
        ),
      );
      decoder.on('end', () => resolve(Buffer.concat(chunks)));
      decoder.end(bytes);
    });
  }
  return bytes;
}

function hasZlibHeader(bytes: Buffer): boolean {
  return bytes.length >= 2 && (bytes.readUInt8(0) & 0x0f) === 8 && bytes.readUInt16BE(0) % 31 === 0;
}
