// The thread that reads one large document, or one made of several files.
import { once } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { Json } from '../../formats/json.js';
import { decodeText } from '../../formats/text.js';
import { pack } from '../../openapi/read/packing.js';
import { parseDescription } from '../../openapi/read/parse.js';
import { readDescription } from '../../openapi/read/read.js';
import { viewsOnly } from '../../vdp/discovery.js';
import {
  type DocumentText,
  failureToSend,
  type ReaderJob,
  type ReaderMessage,
  type ReaderResult,
  type WantedFiles,
} from './messages.js';

/** How far files may refer to further files. Each step reads the document again. */
const MAX_ROUNDS = 24;

const port = parentPort as MessagePort;
const job = workerData as ReaderJob;
const send = (message: ReaderMessage): void => port.postMessage(message);

function parse({ bytes, charset }: DocumentText): Json {
  const text = decodeText(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), charset);
  return parseDescription(text, job.limits);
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
