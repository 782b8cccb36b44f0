import { hash } from 'node:crypto';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import type { Coding } from '../request/negotiation.js';

const MIN_COMPRESSED_BYTES = 1024;
// Below this, handing the work to a thread costs more than doing it.
const MAX_INLINE_BYTES = 32 * 1024;
const GZIP = { level: 5 };
const BROTLI = { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } };

const CODERS = {
  gzip: { now: zlib.gzipSync, later: promisify(zlib.gzip), options: GZIP },
  br: { now: zlib.brotliCompressSync, later: promisify(zlib.brotliCompress), options: BROTLI },
};

/** Bytes to send, with their digest and compressed forms worked out at most once. */
export class Body {
  #digest: string | undefined;
  readonly #compressed: { gzip?: Promise<Buffer>; br?: Promise<Buffer> } = {};

  constructor(
    readonly bytes: Buffer,
    readonly type: string,
    /** A request with a notice would get other bytes. */
    readonly showsNotices = false,
  ) {}

  get digest(): string {
    return (this.#digest ??= hash('sha1', this.bytes, 'base64url'));
  }

  /** For a URL that changes with the content. */
  get version(): string {
    return this.digest.slice(0, 10);
  }

  /** Weak, since it stands for every coding. */
  get etag(): string {
    return `W/"${this.digest}"`;
  }

  /** The coding to use for a client that wishes for `coding`. */
  codingFor(coding: Coding): Coding {
    return this.bytes.length < MIN_COMPRESSED_BYTES ? 'identity' : coding;
  }

  compressed(coding: 'gzip' | 'br'): Promise<Buffer> {
    return (this.#compressed[coding] ??= compress(this.bytes, coding));
  }
}

async function compress(bytes: Buffer, coding: 'gzip' | 'br'): Promise<Buffer> {
  const { now, later, options } = CODERS[coding];
  return (bytes.length > MAX_INLINE_BYTES ? later : now)(bytes, options);
}

/** A compressor that lets each piece out as soon as it is written. */
export function flushingCompressor(coding: 'gzip' | 'br'): zlib.Gzip | zlib.BrotliCompress {
  return coding === 'gzip'
    ? zlib.createGzip({ ...GZIP, flush: zlib.constants.Z_SYNC_FLUSH })
    : zlib.createBrotliCompress({ ...BROTLI, flush: zlib.constants.BROTLI_OPERATION_FLUSH });
}

/** Whether `If-None-Match` has the tag, by weak comparison. */
export function matchesEtag(ifNoneMatch: string | undefined, etag: string): boolean {
  if (ifNoneMatch === undefined) return false;
  const opaque = (tag: string): string => tag.trim().replace(/^W\//, '');
  return ifNoneMatch === '*' || ifNoneMatch.split(',').some((tag) => opaque(tag) === opaque(etag));
}
