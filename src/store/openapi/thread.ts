import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { Failure, messageOf } from '../../failure.js';
import { PACKAGE_FOLDER } from '../local-files.js';
import {
  outOfMemory,
  READER_HEAP_MB,
  type ReaderJob,
  type ReaderMessage,
  type ReaderResult,
  receivedFailure,
  type WantedFiles,
} from './messages.js';

const DEADLINE_MS = 60_000;
// From the package's folder, since a thread cannot run this one's TypeScript source.
const SCRIPT = join(PACKAGE_FOLDER, 'dist/store/openapi/worker.js');

export type FileGetter = (urls: readonly string[]) => Promise<WantedFiles>;

// One at a time in the whole process, so that the heap limit holds however many upstreams there are.
let queue: Promise<unknown> = Promise.resolve();

/** Rejects with a Failure. The thread does not keep the process alive. */
export function readInThread(
  job: ReaderJob,
  getFiles: FileGetter,
  signal: AbortSignal,
): Promise<ReaderResult> {
  const result = queue.then(() => run(job, getFiles, signal));
  queue = result.then(
    () => {},
    () => {},
  );
  return result;
}

async function run(job: ReaderJob, getFiles: FileGetter, signal: AbortSignal): Promise<ReaderResult> {
  const { url } = job;
  const givenUp = new Failure('fetch', 'Viewgate is shutting down', { url });
  if (signal.aborted) throw givenUp;
  const worker = new Worker(SCRIPT, {
    workerData: job,
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: READER_HEAP_MB },
  });
  let timer: NodeJS.Timeout | undefined;
  let giveUp = (): void => {};
  try {
    return await new Promise((resolve, reject) => {
      const late = new Failure(
        'timeout',
        `Reading it takes longer than the limit of ${DEADLINE_MS / 1000} seconds`,
        { url },
      );
      timer = setTimeout(() => reject(late), DEADLINE_MS).unref();
      signal.addEventListener('abort', (giveUp = () => reject(givenUp)));
      worker.on('message', (message: ReaderMessage) => {
        if ('result' in message) resolve(message.result);
        else if ('failure' in message) reject(receivedFailure(message.failure, url));
        else getFiles(message.wanted).then((files) => worker.postMessage(files), reject);
      });
      worker.on('messageerror', reject);
      worker.on('error', (error: NodeJS.ErrnoException) =>
        reject(
          error.code === 'ERR_WORKER_OUT_OF_MEMORY'
            ? outOfMemory(url)
            : new Failure('fetch', `The thread that reads it failed: ${messageOf(error)}`, { url }),
        ),
      );
      // After the listeners, each of which would undo it.
      worker.unref();
    });
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', giveUp);
    await worker.terminate();
  }
}
