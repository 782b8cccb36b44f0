// What passes between the main thread and the one that reads a large document.
import { asFailure, type Cause, Failure } from '../../failure.js';
import type { Json } from '../../formats/json.js';
import type { ParsingLimits } from '../../openapi/read/parse.js';

export const READER_HEAP_MB = 512;

export interface DocumentText {
  /** After redirects. */
  readonly url: string;
  readonly bytes: Uint8Array;
  readonly charset: string | undefined;
}

export interface ReaderJob extends DocumentText {
  /** `views` asks only for what the document says of VDP. */
  readonly goal: 'description' | 'views';
  readonly limits: ParsingLimits;
}

/** The answer to `wanted`, in its order: each file, or why it cannot be had. */
export type WantedFiles = readonly (DocumentText | string)[];

export interface ReaderResult {
  readonly views: Json;
  readonly pieces: readonly Uint8Array[];
  readonly warnings: readonly string[];
}

interface SentFailure {
  readonly kind: Cause;
  readonly message: string;
  readonly line: number | undefined;
}

export type ReaderMessage =
  | { readonly wanted: readonly string[] }
  | { readonly result: ReaderResult }
  | { readonly failure: SentFailure };

export function outOfMemory(url: string): Failure {
  const limit = `the limit of ${READER_HEAP_MB} MB, or than Node's --max-old-space-size`;
  return new Failure('limit', `Reading it takes more memory than ${limit}`, { url });
}

export function failureToSend(error: unknown): SentFailure {
  const { kind, message, details } = asFailure(error, 'syntax');
  return { kind, message, line: details.line };
}

export function receivedFailure({ kind, message, line }: SentFailure, url: string): Failure {
  return new Failure(kind, message, { url, line });
}
