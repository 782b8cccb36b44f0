import { isUtf8 } from 'node:buffer';
import { type Failure, refusal } from '../../failure.js';
import { isControl } from '../../formats/field-name.js';
import { type Field, fieldsForApi } from '../../formats/given-field.js';
import type { Headers } from '../../formats/headers.js';
import { decodeText } from '../../formats/text.js';
import { supersededFields } from './carried.js';

/** A form as the browser sent it, in either encoding. */
export interface PostedForm {
  /** Its text fields, ours included; those behind a large upload join them as they pass. */
  readonly fields: readonly Field[];
  readonly isMultipart: boolean;
  /** All fields, with files as `data:` URLs. Throws if the form was too large to hold. */
  whole(): Field[];
  /** The body without our fields. The others are as they came, unless there is a `rewrite`. */
  forApi(rewrite?: Rewrite): Promise<FormBody>;
  /** The files that were chosen, if any. All text fields must have come before them. `lastKey` names the last input. */
  uploads?(lastKey: string): Uploads | undefined;
}

export interface Uploads {
  /** The first file's media type. */
  readonly type: string | undefined;
  /** The first file's bytes alone. */
  first(): Promise<Sized>;
  /** A multipart body of these fields and then the files. */
  after(fields: readonly Field[]): Promise<Sized>;
}

export type Rewrite = (field: Field) => Field[];
export type FormBody = Buffer | AsyncIterable<Buffer>;

/** A body, with its length in bytes if that can be told. */
export interface Sized {
  readonly body: FormBody;
  readonly size: number | undefined;
}

/** A write, as the browser sent it. */
export interface Post {
  readonly method: string;
  /** With the plugin's prefix. */
  readonly url: string;
  readonly headers: Headers;
  readonly body: AsyncIterable<Buffer>;
}

/** A body for the API. Its headers go over the browser's, and `undefined` removes one. */
export interface Encoded {
  readonly headers: Headers;
  readonly body: FormBody | undefined;
}

export const NO_BODY: Encoded = {
  body: undefined,
  headers: { 'content-type': undefined, 'content-length': undefined },
};
const MAX_FIELDS = 100_000;

export function jsonBody(json: string, type = 'application/json'): Encoded {
  const body = Buffer.from(json);
  return { body, headers: { 'content-type': type, 'content-length': String(body.length) } };
}

export function sized(body: Buffer): Sized {
  return { body, size: body.length };
}

export function tooLarge(formBytes: number): Failure {
  return refusal(413, `The form is larger than limits.formBytes (${formBytes} bytes).`);
}

export function checkFieldCount(count: number): void {
  if (count > MAX_FIELDS) throw refusal(413, `The form has more than ${MAX_FIELDS} fields.`);
}

/** A field is no file: what would be a byte-order mark or a sign of UTF-16 in one is a part of its text. */
export function decodeField(bytes: Buffer, charset: string | undefined): string {
  return /^utf-?8$/i.test(charset ?? 'utf-8') && isUtf8(bytes)
    ? bytes.toString()
    : decodeText(bytes, charset);
}

export async function readWhole(body: AsyncIterable<Buffer>, formBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  // Leaving a loop over the request would destroy its socket before the refusal is sent.
  const iterator = body[Symbol.asyncIterator]();
  for (let next = await iterator.next(); !next.done; next = await iterator.next()) {
    size += next.value.length;
    if (size > formBytes) throw tooLarge(formBytes);
    chunks.push(next.value);
  }
  return Buffer.concat(chunks);
}

export async function readUrlEncoded(
  body: AsyncIterable<Buffer>,
  charset: string | undefined,
  formBytes: number,
): Promise<PostedForm> {
  const bytes = await readWhole(body, formBytes);
  const pairs = bytes.toString('latin1').split('&', MAX_FIELDS + 1);
  checkFieldCount(pairs.length);
  const posted = pairs
    .filter((pair) => pair !== '')
    .map((pair) => ({ pair, field: decodePair(pair, charset) }));
  const superseded = supersededFields(posted.map(({ field }) => field));
  const written = posted.filter(({ field }) => !superseded.has(field));
  const fields = written.map(({ field }) => field);
  return {
    fields,
    isMultipart: false,
    whole: () => fields,
    async forApi(rewrite) {
      const theirs = written.filter(({ field }) => !isControl(field[0]));
      if (!rewrite && theirs.length === written.length) return bytes;
      if (!rewrite) return Buffer.from(theirs.map(({ pair }) => pair).join('&'), 'latin1');
      return Buffer.from(new URLSearchParams(fieldsForApi(fields).flatMap(rewrite)).toString());
    },
  };
}

function decodePair(pair: string, charset: string | undefined): Field {
  const decode = (text: string): string => {
    if (!/[%+\x80-\xff]/.test(text)) return text;
    const bytes = text
      .replaceAll('+', ' ')
      .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
    return decodeField(Buffer.from(bytes, 'latin1'), charset);
  };
  const equals = pair.indexOf('=');
  return equals === -1 ? [decode(pair), ''] : [decode(pair.slice(0, equals)), decode(pair.slice(equals + 1))];
}
