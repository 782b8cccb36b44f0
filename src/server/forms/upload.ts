import { refusal } from '../../failure.js';
import { CONTROL, isControl, overridesMethod, parseFieldName } from '../../formats/field-name.js';
import { type Field, fieldsForApi } from '../../formats/given-field.js';
import { parseMediaType } from '../../formats/media-type.js';
import { supersededFields } from './carried.js';
import { type Head, joinParts, type Piece, splitParts, textParts, writeHead } from './multipart.js';
import {
  checkFieldCount,
  decodeField,
  type FormBody,
  type PostedForm,
  type Rewrite,
  type Sized,
  sized,
  tooLarge,
} from './posted-form.js';

interface Part {
  head: Head;
  content: Buffer[];
}

type Pieces = AsyncIterable<Piece> | Iterable<Piece>;

/** Reads a multipart form as far as `formBytes`. What is beyond that streams. `length` is what the browser declared. */
export async function readMultipart(
  body: AsyncIterable<Buffer>,
  boundary: string,
  formBytes: number,
  length: number | undefined,
): Promise<PostedForm> {
  const source = splitParts(body, boundary);
  const held: Piece[] = [];
  const parts: Part[] = [];
  let isWhole = false;
  for (let size = 0; size <= formBytes;) {
    const next = await source.next();
    if (next.done) {
      isWhole = true;
      break;
    }
    const piece = next.value;
    held.push(piece);
    size += piece.bytes.length;
    if (piece.kind === 'head') checkFieldCount(parts.push({ head: piece, content: [] }));
    if (piece.kind === 'content') parts.at(-1)?.content.push(piece.bytes);
  }
  const complete = isWhole ? parts : parts.slice(0, -1);
  const texts = new Map(
    complete.filter(({ head }) => head.filename === undefined).map((part) => [toField(part), part.head]),
  );
  const superseded = supersededFields([...texts.keys()]);
  const fields = [...texts.keys()].filter((field) => !superseded.has(field));
  const dropped = new Set([...superseded].map((field) => texts.get(field)));
  const isCurrent = (head: Head): boolean => !dropped.has(head);
  const known = new Set(complete.map(({ head }) => head));

  const hasControls = complete.some(({ head }) => isControl(head.name));
  const checkSound = ({ kind }: Piece): void => {
    // Without our fields it is for the API to judge.
    if (kind === 'junk' && hasControls) throw refusal(400, 'The multipart form is malformed or cut short.');
  };
  held.forEach(checkSound);

  async function* pieces(): AsyncGenerator<Piece> {
    let late: Part | undefined;
    let lateBytes = 0;
    for (const from of [held, source]) {
      for await (const piece of from) {
        checkSound(piece);
        if (piece.kind !== 'content') {
          if (late && lateBytes <= formBytes) fields.push(toField(late));
          const isLate = piece.kind === 'head' && !known.has(piece);
          if (isLate && steersRequest(piece.name)) {
            throw refusal(400, `The field "${piece.name}" must come before a large file.`);
          }
          late = isLate && piece.filename === undefined ? { head: piece, content: [] } : undefined;
        }
        if (late) lateBytes += piece.bytes.length;
        if (piece.kind === 'content' && lateBytes <= formBytes) late?.content.push(Buffer.from(piece.bytes));
        yield piece;
      }
    }
  }

  // A form that fits is sent with its length, which many servers insist on.
  const send = async (bytes: AsyncIterable<Buffer>): Promise<FormBody> =>
    isWhole ? collect(joinParts(bytes)) : joinParts(bytes);

  return {
    fields,
    isMultipart: true,
    whole() {
      if (!isWhole) throw tooLarge(formBytes);
      return parts.filter(({ head }) => isCurrent(head)).map(toField);
    },
    async forApi(rewrite) {
      if (isWhole && hasControls && parts.every(({ head }) => isControl(head.name))) return Buffer.alloc(0);
      return send(
        rewrite
          ? rewritten(pieces(), boundary, rewrite, formBytes)
          : onlyParts(pieces(), (head) => isCurrent(head) && !isControl(head.name)),
      );
    },
    uploads(lastKey) {
      const file = parts.find(({ head }) => head.filename)?.head;
      if (!file && !isWhole) throw tooLarge(formBytes);
      if (!file) return undefined;
      const files = onlyFiles(pieces(), known);
      // Django under WSGI takes a body with no length for an empty one. After the last input, no byte will change.
      const { path } = parseFieldName(parts.at(-1)?.head.name ?? '');
      const isTold = length !== undefined && path.length === 1 && path[0] === lastKey;
      const withSize = async (make: (from: Pieces) => AsyncIterable<Buffer>, ending = ''): Promise<Sized> => {
        if (isWhole) return sized(await collect(make(files)));
        if (!isTold || held.at(-1)?.kind === 'tail') return { body: make(files), size: undefined };
        const unread = length - (await sizeOf(joinParts(onlyParts(held, () => true))));
        const size = (await sizeOf(make(onlyFiles(held, known)))) + unread - ending.length;
        return { body: ofSize(make(files), size), size };
      };
      return {
        type: file.type,
        first: () => withSize((from) => contentOf(file, from), `\r\n--${boundary}--\r\n`),
        after: (texts) => withSize((from) => joinParts(beforeFiles(texts, from, boundary))),
      };
    },
  };
}

/** The files and the closing delimiter. A field that comes too late to be `known` would be taken for untouched. */
async function* onlyFiles(pieces: Pieces, known: ReadonlySet<Head>): AsyncGenerator<Piece> {
  let isFile = false;
  for await (const piece of pieces) {
    if (piece.kind === 'head' && piece.filename === undefined && !known.has(piece))
      throw refusal(400, 'The fields must come before a large file.');
    if (piece.kind !== 'content') isFile = piece.kind !== 'head' || Boolean(piece.filename);
    if (isFile) yield piece;
  }
}

async function* contentOf(file: Head, pieces: Pieces): AsyncGenerator<Buffer> {
  let isInside = false;
  for await (const piece of pieces) {
    if (piece.kind !== 'content') isInside = piece === file;
    else if (isInside) yield piece.bytes;
  }
}

async function* ofSize(body: AsyncIterable<Buffer>, size: number): AsyncGenerator<Buffer> {
  let left = size;
  for await (const bytes of body) {
    if ((left -= bytes.length) < 0) break;
    yield bytes;
  }
  if (left !== 0) throw refusal(400, 'The multipart form has more in it than its inputs.');
}

async function sizeOf(chunks: AsyncIterable<Buffer>): Promise<number> {
  let size = 0;
  for await (const { length } of chunks) size += length;
  return size;
}

async function* beforeFiles(
  fields: readonly Field[],
  files: Pieces,
  boundary: string,
): AsyncGenerator<Buffer> {
  yield* textParts(fields, boundary);
  for await (const piece of files) yield underApiName(piece, boundary);
}

function underApiName(piece: Piece, boundary: string): Buffer {
  return piece.kind === 'head' ? writeHead(boundary, parseFieldName(piece.name).path[0], piece) : piece.bytes;
}

function steersRequest(name: string): boolean {
  return (isControl(name) && name !== CONTROL.given && name !== CONTROL.carried) || overridesMethod(name);
}

async function collect(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  const all: Buffer[] = [];
  for await (const chunk of chunks) all.push(chunk);
  return Buffer.concat(all);
}

function toField({ head, content }: Part): Field {
  const bytes = Buffer.concat(content);
  const { essence, charset } = parseMediaType(head.type);
  if (head.filename === undefined) return [head.name, decodeField(bytes, charset)];
  if (head.filename === '' && bytes.length === 0) return [head.name, ''];
  return [head.name, `data:${essence || 'application/octet-stream'};base64,${bytes.toString('base64')}`];
}

async function* onlyParts(pieces: Pieces, keeps: (head: Head) => boolean): AsyncGenerator<Buffer> {
  let isKept = true;
  for await (const piece of pieces) {
    if (piece.kind !== 'content') isKept = piece.kind !== 'head' || keeps(piece);
    if (isKept) yield piece.bytes;
  }
}

/** Text fields are held and rewritten; files only change their name. A file input left empty is left out. */
async function* rewritten(
  pieces: Pieces,
  boundary: string,
  rewrite: Rewrite,
  formBytes: number,
): AsyncGenerator<Buffer> {
  // The fields since the last file. Those of one control are together, and are rewritten together.
  const texts: Part[] = [];
  let text: Part | undefined;
  let textBytes = 0;
  let isFile = false;
  for await (const piece of pieces) {
    if (piece.kind === 'content') {
      if (isFile) yield piece.bytes;
      else if ((textBytes += piece.bytes.length) > formBytes) throw tooLarge(formBytes);
      text?.content.push(piece.bytes);
      continue;
    }
    const head = piece.kind === 'head' ? piece : undefined;
    text = head && head.filename === undefined ? { head, content: [] } : undefined;
    if ((textBytes += text ? piece.bytes.length : 0) > formBytes) throw tooLarge(formBytes);
    if (text) checkFieldCount(texts.push(text));
    isFile = Boolean(head?.filename);
    if (head && !isFile) continue;
    yield* textParts(fieldsForApi(texts.splice(0).map(toField)).flatMap(rewrite), boundary);
    yield underApiName(piece, boundary);
  }
}
