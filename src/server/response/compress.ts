import { promisify } from 'node:util';
import zlib from 'node:zlib';

const { BROTLI_PARAM_LGWIN, BROTLI_PARAM_QUALITY, BROTLI_PARAM_SIZE_HINT } = zlib.constants;

// Below this, handing the work to a thread costs more than doing it.
const MAX_INLINE_BYTES = 32 * 1024;
const LEVELS = { quick: { br: 2, gzip: 3 }, thorough: { br: 5, gzip: 6 } };
const MIN_WINDOW_BITS = 12;
const MAX_WINDOW_BITS = 20;
// A stream holds its window for as long as it lasts.
const STREAM_WINDOW_BYTES = 64 * 1024;
const USUAL_RATIO = 4;
const MAX_CHUNK_BYTES = 64 * 1024;

const CODERS = {
  gzip: { now: zlib.gzipSync, later: promisify(zlib.gzip) },
  br: { now: zlib.brotliCompressSync, later: promisify(zlib.brotliCompress) },
};

type Coder = keyof typeof CODERS;
type Effort = keyof typeof LEVELS;

export async function compress(bytes: Buffer, coder: Coder, effort: Effort): Promise<Buffer> {
  const { now, later } = CODERS[coder];
  return (bytes.length > MAX_INLINE_BYTES ? later : now)(bytes, optionsFor(coder, effort, bytes.length));
}

/** A compressor that lets each piece out as soon as it is written. */
export function flushingCompressor(coder: Coder): zlib.Gzip | zlib.BrotliCompress {
  const options = optionsFor(coder, 'quick', STREAM_WINDOW_BYTES);
  return coder === 'gzip'
    ? zlib.createGzip({ ...options, flush: zlib.constants.Z_SYNC_FLUSH })
    : zlib.createBrotliCompress({ ...options, flush: zlib.constants.BROTLI_OPERATION_FLUSH });
}

/** The default buffers are for large inputs, and for a page cost as much to set up as to use. */
function optionsFor(coder: Coder, effort: Effort, size: number): zlib.ZlibOptions & zlib.BrotliOptions {
  const level = LEVELS[effort][coder];
  const chunkSize = clamp(Math.ceil(size / USUAL_RATIO), zlib.constants.Z_MIN_CHUNK, MAX_CHUNK_BYTES);
  if (coder === 'gzip') return { level, chunkSize };
  const windowBits = clamp(Math.ceil(Math.log2(size)), MIN_WINDOW_BITS, MAX_WINDOW_BITS);
  const params = {
    [BROTLI_PARAM_QUALITY]: level,
    [BROTLI_PARAM_LGWIN]: windowBits,
    [BROTLI_PARAM_SIZE_HINT]: size,
  };
  return { params, chunkSize };
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}
