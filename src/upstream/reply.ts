import type { Limits } from '../config/schema.js';
import { asFailure, Failure } from '../failure.js';
import { first, type Headers } from '../formats/headers.js';
import { entriesOf, isObject, type Json, objectFrom } from '../formats/json.js';
import { formatOf, parseMediaType } from '../formats/media-type.js';
import { parseJson } from '../formats/parse-json.js';
import { decodeText } from '../formats/text.js';
import { declaredEncoding, parseXml } from '../formats/xml.js';
import { PAGING_HEADERS } from '../hypermedia/lists/headers.js';
import { overLimit } from './decompress.js';
import type { Cached } from './exchange.js';
import type { Target } from './upstream.js';

/** An API's answer, read whole and decompressed. */
export interface Received extends Target {
  readonly status: number;
  readonly headers: Headers;
  readonly body: Buffer;
  readonly cached?: Cached;
}

const RENDERED_HEADERS: ReadonlySet<string> = new Set([
  'content-type',
  'etag',
  'link',
  'view-template',
  'x-total-count',
  ...PAGING_HEADERS,
]);

/** An API's answer, parsed. */
export interface ApiReply extends Received {
  /** Only its `renderedHeaders`. */
  readonly headers: Headers;
  /** Lower case, without parameters. */
  readonly mediaType: string;
  /** Without `_view` and `_views`. `undefined` if the body is empty, or neither JSON nor XML. */
  readonly data: Json | undefined;
  /** The descriptor that came in the body. */
  readonly inlineView: Json | undefined;
  /** `data` with its decimals as written, once that is needed: many nodes of a view may show parts of one reply. */
  writtenData?: Json;
}

/** The only headers that a page is given, and so the only ones that tell two pages apart. */
export function renderedHeaders(sent: Headers): Headers {
  const kept: Headers = {};
  for (const name in sent)
    if (RENDERED_HEADERS.has(name) && sent[name] !== undefined) kept[name] = sent[name];
  return kept;
}

/** `admit` is called for data that is within the limits, before it takes memory. It may throw a Failure. */
export function parseReply(received: Received, limits: Limits, admit?: () => void): ApiReply {
  const { upstream, url, path, browserPath, status, body } = received;
  const headers = renderedHeaders(received.headers);
  const { essence, charset } = parseMediaType(first(headers['content-type']));
  let data: Json | undefined;
  let inlineView: Json | undefined;
  try {
    data = parseBody(body, essence, charset, limits, admit);
  } catch (error) {
    // An error's status says more than its broken body.
    const { kind, message, details } = asFailure(error, 'syntax');
    if (status < 400) throw new Failure(kind, message, { status: 502, ...details, url });
  }
  if (isObject(data) && (data._views !== undefined || data._view !== undefined)) {
    if (upstream.config.inlineViews) {
      inlineView = data._views == null ? (data._view ?? undefined) : { views: data._views };
    }
    data = objectFrom(entriesOf(data).filter(([key]) => key !== '_view' && key !== '_views'));
  }
  return { upstream, url, path, browserPath, status, headers, body, mediaType: essence, data, inlineView };
}

function parseBody(
  body: Buffer,
  type: string,
  charset: string | undefined,
  limits: Limits,
  admit: (() => void) | undefined,
): Json | undefined {
  const format = formatOf(type);
  if (format === undefined) return undefined;
  // Parsing XML takes about fifty times its size in memory, and is many times slower than JSON.
  if (format === 'xml' && body.length > limits.xmlBytes)
    throw overLimit({ name: 'limits.xmlBytes', bytes: limits.xmlBytes });
  const text = decodeText(body, format === 'xml' ? (charset ?? declaredEncoding(body)) : charset);
  if (!/\S/.test(text)) return undefined;
  if (format === 'json') return parseJson(text, limits.nesting, limits.objects, admit);
  admit?.();
  return parseXml(text, limits.nesting);
}
