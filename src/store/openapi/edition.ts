import { asFailure } from '../../failure.js';
import type { Description } from '../../openapi/description.js';
import type { Fetched } from '../fetched.js';
import { documentDigest, type Documents, isHostTrouble } from './documents.js';
import { descriptionIn, documentText } from './interpret.js';
import type { WantedFiles } from './messages.js';

const MAX_FILES = 1000;
const FILES_AT_ONCE = 4;
/** With one last download, less than the thread's deadline: a host that hangs costs only its files. */
const FILES_MS = 30_000;
const NO_BYTES = Buffer.alloc(0);

/** One state of a document and of the files that it refers to. */
export interface DocumentEdition {
  /** Where it was asked for. */
  readonly place: string;
  /** Without its bytes: enough to ask whether it has changed. */
  readonly fetched: Fetched;
  readonly digest: string;
  /** The digest of each file that it refers to; `undefined` for one that could not be had. */
  readonly files: ReadonlyMap<string, string | undefined>;
  readonly description: Description;
  readonly warnings: readonly string[];
}

/** Rejects with a Failure. */
export async function readEdition(
  place: string,
  fetched: Fetched,
  digest: string,
  documents: Documents,
): Promise<DocumentEdition> {
  const files = new Map<string, string | undefined>();
  const { bytes: maxBytes, name } = documents.upstream.replyLimit;
  let bytes = fetched.bytes.length;
  let deadline: number | undefined;
  const tooLarge = `The document's files are together larger than ${name} (${maxBytes} bytes)`;

  async function getFile(url: string): Promise<WantedFiles[number]> {
    if (files.size >= MAX_FILES) return `The document refers to more than ${MAX_FILES} files`;
    if (bytes > maxBytes) return tooLarge;
    deadline ??= Date.now() + FILES_MS;
    if (Date.now() > deadline) return `The document's files take more than ${FILES_MS / 1000} seconds to get`;
    files.set(url, undefined);
    try {
      const file = await documents.referred(url, fetched.url);
      files.set(url, await documentDigest(file));
      return (bytes += file.bytes.length) > maxBytes ? tooLarge : documentText(file);
    } catch (error) {
      const { kind, message } = asFailure(error, 'fetch');
      if (kind === 'limit') bytes = Infinity;
      return message;
    }
  }

  const { description, warnings } = await descriptionIn(
    fetched,
    (urls) => inBatches(urls, getFile),
    documents,
  );
  return { place, fetched: { ...fetched, bytes: NO_BYTES }, digest, files, description, warnings };
}

/** What its place has now, and whether that is still this edition. Rejects if the host cannot say. */
export async function recheck(
  edition: DocumentEdition,
  documents: Documents,
): Promise<{ fetched: Fetched; isSame: boolean }> {
  const { place, files } = edition;
  // If one of its files has changed, its own bytes are needed again.
  const fetched = await documents.fetch(place, files.size === 0 ? edition.fetched : undefined);
  const isSameText = fetched.bytes === NO_BYTES || (await documentDigest(fetched)) === edition.digest;
  if (!isSameText) return { fetched, isSame: false };
  let isSame = true;
  await inBatches([...files], async ([url, digest]) => {
    if (!isSame) return;
    const now = await documents.referred(url, fetched.url).then(documentDigest, (error: unknown) => {
      const failure = asFailure(error, 'fetch');
      // A host that is down for a moment must not cost the pages their fields.
      if (digest !== undefined && isHostTrouble(failure)) throw failure;
      return undefined;
    });
    isSame &&= now === digest;
  });
  return { fetched: isSame ? { ...fetched, bytes: NO_BYTES } : fetched, isSame };
}

async function inBatches<T, Result>(
  all: readonly T[],
  work: (each: T) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let at = 0; at < all.length; at += FILES_AT_ONCE)
    results.push(...(await Promise.all(all.slice(at, at + FILES_AT_ONCE).map(work))));
  return results;
}
