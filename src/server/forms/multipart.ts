// Splits multipart/form-data (RFC 7578) without changing a byte, which parsers that decode it cannot do.
import { refusal } from '../../failure.js';

/** The pieces of a body, joined, are the body. */
export type Piece =
  | { kind: 'head'; bytes: Buffer; name: string; filename: string | undefined; type: string | undefined }
  /** Some of the content of the latest head's part, or what comes before the first. */
  | { kind: 'content'; bytes: Buffer }
  /** The closing delimiter and whatever follows it. */
  | { kind: 'tail'; bytes: Buffer }
  /** What is left of a body once it has turned out to be malformed. */
  | { kind: 'junk'; bytes: Buffer };

export type Head = Extract<Piece, { kind: 'head' }>;

const MAX_HEAD_BYTES = 16 * 1024;
const CRLF = Buffer.from('\r\n');
const DISPOSITION = /\ncontent-disposition:([^\r\n]*)/i;
const PARAMETER = /;\s*([\w*]+)=(?:"([^"]*)"|([^;]*))/g;

/** A head begins with the line break before its delimiter; the first is given one, for `joinParts` to take off. */
export async function* splitParts(body: AsyncIterable<Buffer>, boundary: string): AsyncGenerator<Piece> {
  const delimiter = Buffer.from(`\r\n--${boundary}`, 'latin1');
  let pending: Buffer = CRLF;
  let ending: 'tail' | 'junk' | undefined;
  for await (const chunk of body) {
    pending = pending.length === 0 ? chunk : Buffer.concat([pending, chunk]);
    while (!ending) {
      const found = pending.indexOf(delimiter);
      const contentEnd = found === -1 ? possibleStart(pending, delimiter) : found;
      if (contentEnd > 0) yield { kind: 'content', bytes: pending.subarray(0, contentEnd) };
      pending = pending.subarray(contentEnd);
      if (found === -1) break;
      const headEnd = pending.subarray(0, MAX_HEAD_BYTES).indexOf('\r\n\r\n', delimiter.length);
      if (pending.toString('latin1', delimiter.length, delimiter.length + 2) === '--') ending = 'tail';
      else if (headEnd === -1 && pending.length >= MAX_HEAD_BYTES) ending = 'junk';
      if (ending || headEnd === -1) break;
      yield readHead(pending.subarray(0, headEnd + 4));
      pending = pending.subarray(headEnd + 4);
    }
    if (ending) {
      yield { kind: ending, bytes: pending };
      pending = Buffer.alloc(0);
    }
  }
  if (!ending) yield { kind: 'junk', bytes: pending };
}

export async function* joinParts(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let skip = CRLF.length;
  for await (const bytes of pieces) {
    if (bytes.length > skip) yield bytes.subarray(skip);
    skip = Math.max(0, skip - bytes.length);
  }
}

/** A head in the way that browsers write one. */
export function writeHead(boundary: string, name: string, file?: Pick<Head, 'filename' | 'type'>): Buffer {
  const quoted = (text: string): string => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
  const filename = file?.filename === undefined ? '' : `; filename=${quoted(file.filename)}`;
  const type = file?.type === undefined ? '' : `\r\nContent-Type: ${file.type}`;
  const disposition = `Content-Disposition: form-data; name=${quoted(name)}${filename}`;
  return Buffer.from(`\r\n--${boundary}\r\n${disposition}${type}\r\n\r\n`);
}

export function textParts(fields: readonly (readonly [string, string])[], boundary: string): Buffer[] {
  return fields.map(([name, text]) => {
    // A text that came escaped in JSON could otherwise end its part and begin another.
    if (`\n${text}`.includes(`\n--${boundary}`)) throw refusal(400, "A field has the form's boundary in it.");
    return Buffer.concat([writeHead(boundary, name), Buffer.from(text)]);
  });
}

/** A whole body of text fields. */
export function multipartOf(fields: readonly (readonly [string, string])[], boundary: string): Buffer {
  const pieces = [...textParts(fields, boundary), Buffer.from(`\r\n--${boundary}--\r\n`)];
  return Buffer.concat(pieces).subarray(CRLF.length);
}

/** Where a delimiter may begin that the next chunk completes. */
function possibleStart(bytes: Buffer, delimiter: Buffer): number {
  const found = bytes.indexOf('\r', Math.max(0, bytes.length - delimiter.length + 1));
  return found === -1 ? bytes.length : found;
}

function readHead(bytes: Buffer): Head {
  const text = bytes.toString();
  const parameters = new Map<string, string>();
  for (const [, key = '', quoted, bare = ''] of (DISPOSITION.exec(text)?.[1] ?? '').matchAll(PARAMETER)) {
    parameters.set(key.toLowerCase(), quoted ?? bare.trim());
  }
  return {
    kind: 'head',
    bytes,
    name: parameters.get('name') ?? '',
    filename: parameters.get('filename') ?? parameters.get('filename*'),
    type: /\ncontent-type:([^\r\n]*)/i.exec(text)?.[1]?.trim(),
  };
}
