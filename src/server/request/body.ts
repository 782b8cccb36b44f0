// A request's body, also where a host application's server or hooks have a hand in it.
import { Readable } from 'node:stream';
import type { FastifyRequest } from 'fastify';
import { Failure, refusal } from '../../failure.js';
import { isCompressed } from '../../formats/headers.js';
import type { Visit } from './visit.js';

const GZIP_MAGIC = 0x1f8b;

/** Over HTTP/2 no header need tell of a body. Fastify and we both go by this one, which is never passed on. */
export function announceBody({ raw, headers }: FastifyRequest): void {
  const stream = 'stream' in raw ? (raw.stream as { endAfterHeaders: boolean }) : undefined;
  if (stream?.endAfterHeaders === false && headers['content-length'] === undefined) {
    headers['transfer-encoding'] = 'chunked';
  }
}

export function hasBody({ headers }: FastifyRequest): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
}

/** The bytes as they come. Throws rather than let a write reach the API without them. */
export function streamOf({ request, visitor }: Visit): AsyncIterable<Buffer> {
  const stream = request.body instanceof Readable ? request.body : request.raw;
  if (stream.readableDidRead) {
    throw new Failure('request', 'A hook of the application has read the body, so it cannot be passed on', {
      status: 500,
    });
  }
  // If the API answers early, the connection must live on to carry that answer, and the rest is thrown away.
  visitor.cancellation.onCancel(() => request.raw.complete || stream.removeAllListeners('readable').resume());
  return stream.iterator({ destroyOnReturn: false });
}

/** A hook such as @fastify/compress's has put its own stream in the place of a compressed body. */
export function mayBeDecoded({ body, raw, headers }: FastifyRequest): boolean {
  return body instanceof Readable && body !== raw && isCompressed(headers);
}

/** Reads such a body, and makes the request's headers true of it. Many APIs need its length beforehand. */
export async function readDecoded(
  { headers }: FastifyRequest,
  body: AsyncIterable<Buffer>,
  formBytes: number,
): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of body) {
      if ((size += chunk.length) > formBytes)
        throw refusal(413, `The body is larger than limits.formBytes (${formBytes} bytes).`);
      chunks.push(chunk);
    }
  } catch (error) {
    throw error instanceof Failure ? error : refusal(400, 'The body could not be decompressed.');
  }
  const bytes = Buffer.concat(chunks);
  // Some hooks only take a copy.
  const isAsSent = /gzip/i.test(headers['content-encoding'] ?? '')
    ? size >= 2 && bytes.readUInt16BE(0) === GZIP_MAGIC
    : size === Number(headers['content-length']);
  if (!isAsSent) delete headers['content-encoding'];
  headers['content-length'] = String(size);
  return bytes;
}
