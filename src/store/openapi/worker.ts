// The thread that reads one large document, or one made of several files.
import { once } from 'node:events';
import { getHeapStatistics } from 'node:v8';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { Json } from '../../formats/json.js';
import { decodeText } from '../../formats/text.js';
import { pack } from '../../openapi/read/packing.js';
import { looksLikeJson, parseDescription } from '../../openapi/read/parse.js';
import { readDescription } from '../../openapi/read/read.js';
import { viewsOnly } from '../../vdp/discovery.js';
import {
  type DocumentText,
  failureToSend,
  outOfMemory,
  type ReaderJob,
  type ReaderMessage,
  type ReaderResult,
  type WantedFiles,
} from './messages.js';

/** How far files may refer to further files. Each step reads the document again. */
const MAX_ROUNDS = 24;

const BYTES_PER_MARK = { ':': 140, ',': 40, '{': 80, '[': 80 };
/** Counted as available, but no room for what lasts. */
const YOUNG_BYTES = 48 * 1024 * 1024;

const port = parentPort as MessagePort;
const job = workerData as ReaderJob;
const send = (message: ReaderMessage): void => port.postMessage(message);

function parse({ url, bytes, charset }: DocumentText): Json {
  const text = decodeText(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), charset);
  // A thread that fills its heap bit by bit is merely stopped, but one large allocation that fails ends the process.
  if (mostBytesFor(text) > getHeapStatistics().total_available_size - YOUNG_BYTES) throw outOfMemory(url);
  return parseDescription(text, job.limits);
}

/** For JSON, all that parsing may take. YAML is taken bit by bit, except for copies of its text. */
function mostBytesFor(text: string): number {
  if (!looksLikeJson(text)) return text.length * 8;
  let bytes = text.length * 2;
  for (const [mark, cost] of Object.entries(BYTES_PER_MARK)) {
    for (let at = text.indexOf(mark); at !== -1; at = text.indexOf(mark, at + 1)) bytes += cost;
  }
  return bytes;
}

function contentsOf(file: WantedFiles[number]): Json | Error {
  try {
    return typeof file === 'string' ? new Error(file) : parse(file);
  } catch (error) {
    const { message, line } = failureToSend(error);
    return new Error(line === undefined ? message : `${message} (line ${line})`);
  }
}

async function read(): Promise<ReaderResult> {
  const json = parse(job);
  if (job.goal === 'views') return { views: viewsOnly(json), pieces: [], warnings: [] };
  const files = new Map<string, Json | Error>();
  const movedTo = new Map<string, string>();
  for (let round = 1; ; round++) {
    const { description, warnings, wanted } = readDescription(json, { url: job.url, files, movedTo });
    if (wanted.length === 0) return { views: null, pieces: pack(description), warnings };
    let given: WantedFiles = [];
    if (round <= MAX_ROUNDS) {
      send({ wanted });
      [given] = (await once(port, 'message')) as [WantedFiles];
    }
    for (const [index, url] of wanted.entries()) {
      const file = given[index] ?? `Files refer to one another more than ${MAX_ROUNDS} deep`;
      files.set(url, contentsOf(file));
      if (typeof file !== 'string') movedTo.set(url, file.url);
    }
  }
}

send(
  await read().then(
    (result) => ({ result }),
    (error: unknown) => ({ failure: failureToSend(error) }),
  ),
);
