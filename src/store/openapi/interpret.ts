// Reads a small document in place, and in a thread one that is large or turns out to be slow.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Json } from '../../formats/json.js';
import { parseMediaType } from '../../formats/media-type.js';
import { decodeText } from '../../formats/text.js';
import { unpack } from '../../openapi/read/packing.js';
import { looksLikeJson, parseDescription, type ParsingLimits } from '../../openapi/read/parse.js';
import { type ReadDescription, readDescription } from '../../openapi/read/read.js';
import { TooIntricate } from '../../openapi/read/references.js';
import { viewsOnly } from '../../vdp/discovery.js';
import type { Fetched } from '../fetched.js';
import { textOf } from '../kinds.js';
import { type DocumentText, failureToSend, receivedFailure } from './messages.js';
import { type FileGetter, readInThread } from './thread.js';

/** How much longer a byte of YAML takes than one of JSON. */
const YAML_COST = 12;
const IN_PLACE_COST = 256 * 1024;
const IN_PLACE_STEPS = 50_000;
const IN_PLACE_MS = 150;
const LARGE_COST = 3 * 1024 * 1024;

export interface Interpreting {
  readonly limits: ParsingLimits;
  readonly signal: AbortSignal;
}

export function firstTextOf({ bytes, headers }: Fetched): string {
  return decodeText(bytes.subarray(0, 1024), parseMediaType(headers['content-type']).charset);
}

/** Whether the text has this ASCII word, without decoding it. */
export function mentions({ bytes }: Fetched, word: string): boolean {
  const isUtf16 = bytes.subarray(0, 4).includes(0);
  // Without its last zero, it is the same in either byte order.
  return bytes.includes(isUtf16 ? Buffer.from(word, 'utf16le').subarray(0, -1) : word);
}

/** Too large for a page to wait for. */
export function isLargeDocument(fetched: Fetched): boolean {
  return costOf(fetched) > LARGE_COST;
}

export function documentText({ url, bytes, headers }: Fetched): DocumentText {
  return { url, bytes, charset: parseMediaType(headers['content-type']).charset };
}

/** Rejects with a Failure. */
export async function descriptionIn(
  fetched: Fetched,
  getFiles: FileGetter,
  { limits, signal }: Interpreting,
): Promise<Omit<ReadDescription, 'wanted'>> {
  const { url } = fetched;
  try {
    const json = costOf(fetched) <= IN_PLACE_COST ? parseDescription(textOf(fetched), limits) : undefined;
    const deadline = performance.now() + IN_PLACE_MS;
    const inPlace = { url, maxSteps: IN_PLACE_STEPS, isLate: () => performance.now() > deadline };
    const read = json === undefined ? undefined : readDescription(json, inPlace);
    if (read?.wanted.length === 0) return read;
  } catch (error) {
    if (!(error instanceof TooIntricate)) throw receivedFailure(failureToSend(error), url);
  }
  const job = { ...documentText(fetched), goal: 'description', limits } as const;
  const { pieces, warnings } = await readInThread(job, getFiles, signal);
  return { description: await unpack(pieces, nextTurn), warnings };
}

/** The document, with nothing left but what it says of VDP. Rejects with a Failure. */
export async function viewsIn(fetched: Fetched, { limits, signal }: Interpreting): Promise<Json> {
  if (costOf(fetched) <= IN_PLACE_COST) return viewsOnly(parseDescription(textOf(fetched), limits));
  const job = { ...documentText(fetched), goal: 'views', limits } as const;
  return (await readInThread(job, async () => [], signal)).views;
}

function costOf(fetched: Fetched): number {
  return fetched.bytes.length * (looksLikeJson(firstTextOf(fetched)) ? 1 : YAML_COST);
}
