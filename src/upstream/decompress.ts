import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate, inflateRaw } from 'node:zlib';
import { Failure, messageOf } from '../failure.js';
import { type Headers, listed } from './headers.js';

type Decoder = (bytes: Buffer, options: { maxOutputLength: number }) => Promise<Buffer>;

export interface SizeLimit {
  readonly bytes: number;
  /** Its configuration key. */
  readonly name: string;
}

const MAX_CODINGS = 3;
const DECODERS: ReadonlyMap<string, Decoder> = new Map<string, Decoder>([
  ['gzip', promisify(gunzip)],
  ['x-gzip', promisify(gunzip)],
  ['br', promisify(brotliDecompress)],
  // Some servers leave off the zlib wrapper that RFC 9110 asks for.
  ['deflate', (bytes, options) => promisify(hasZlibHeader(bytes) ? inflate : inflateRaw)(bytes, options)],
  ['identity', (bytes) => Promise.resolve(bytes)],
]);

export function overLimit({ name, bytes }: SizeLimit): Failure {
  const message = `The reply is larger than ${name} (${bytes} bytes)`;
  return new Failure('limit', message, { publicMessage: message });
}

export async function decompress(body: Buffer, header: Headers[string], limit: SizeLimit): Promise<Buffer> {
  const codings = listed(header).toReversed();
  let bytes = body;
  for (const coding of codings) {
    const decode = codings.length <= MAX_CODINGS ? DECODERS.get(coding.toLowerCase()) : undefined;
    if (!decode) throw new Failure('syntax', `Unsupported Content-Encoding: ${listed(header).join(', ')}`);
    bytes = await decode(bytes, { maxOutputLength: limit.bytes }).catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'ERR_BUFFER_TOO_LARGE') throw overLimit(limit);
      throw new Failure('syntax', `Broken ${coding} data: ${messageOf(error)}`);
    });
  }
  return bytes;
}

function hasZlibHeader(bytes: Buffer): boolean {
  return bytes.length >= 2 && (bytes.readUInt8(0) & 0x0f) === 8 && bytes.readUInt16BE(0) % 31 === 0;
}
