// A look at a text that would otherwise be passed on as it comes.
import type { Readable } from 'node:stream';
import { first } from '../../formats/headers.js';
import { parseMediaType } from '../../formats/media-type.js';
import { decodeText } from '../../formats/text.js';
import { decompress } from '../../upstream/decompress.js';
import type { Answer, AnswerHead } from '../../upstream/exchange.js';
import type { Visit } from '../request/visit.js';

const LIMIT = { name: 'a short text', bytes: 32 * 1024 };
const PATIENCE_MS = 1000;
const MAX_WORDS_LENGTH = 300;

/** Scripts and health checks take any type, and are to get the API's own text. */
export function asksForPage({ wishes, request, htmx }: Visit): boolean {
  if (!wishes.prefersHtml || htmx.isFragment) return false;
  return htmx.isHtmx || /text\/html/i.test(request.headers.accept ?? '');
}

/** A download is neither. */
export function isHtmlOrText({ headers }: AnswerHead): boolean {
  const { essence } = parseMediaType(first(headers['content-type']));
  return /^text\/(?:html|plain)$/.test(essence) && headers['content-disposition'] === undefined;
}

/** A line or two with no markup. */
export function isFewWords(text: string): boolean {
  return text.length <= MAX_WORDS_LENGTH && !/<[a-z!/?]|\n.*\n./is.test(text.trim());
}

/** Gives no `text` if it is long, slow or broken. `body` takes the place of the answer's own, and lacks nothing. */
export async function readShortText({
  headers,
  body: sent,
}: Pick<Answer, 'headers' | 'body'>): Promise<{ body: Answer['body']; text?: string }> {
  const isLong = Number(headers['content-length']) > LIMIT.bytes;
  const body = Buffer.isBuffer(sent) || isLong ? sent : await wholeIfShort(sent);
  if (!Buffer.isBuffer(body) || body.length > LIMIT.bytes) return { body };
  const bytes = await decompress(body, headers['content-encoding'], { limit: LIMIT }).catch(() => undefined);
  return { body, text: bytes && decodeText(bytes, parseMediaType(first(headers['content-type'])).charset) };
}

function wholeIfShort(stream: Readable): Promise<Buffer | Readable> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const stop = (body: Buffer | Readable): void => {
      clearTimeout(timer);
      stream.off('readable', read).off('end', end).off('close', giveUp);
      resolve(body);
    };
    const end = (): void => stop(Buffer.concat(chunks));
    const giveUp = (): void => {
      stop(stream);
      if (size > 0 && !stream.destroyed) stream.unshift(Buffer.concat(chunks));
    };
    const read = (): void => {
      for (let chunk: Buffer | null; (chunk = stream.read() as Buffer | null);) {
        chunks.push(chunk);
        if ((size += chunk.length) > LIMIT.bytes) return giveUp();
      }
    };
    const timer = setTimeout(giveUp, PATIENCE_MS);
    if (stream.destroyed) giveUp();
    else stream.on('readable', read).on('end', end).on('close', giveUp);
  });
}
