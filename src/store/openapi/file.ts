import { readFile, realpath, stat } from 'node:fs/promises';
import { dirname, isAbsolute, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { asFailure, Failure } from '../../failure.js';
import type { SizeLimit } from '../../upstream/decompress.js';
import { type Fetched, freshUntil } from '../fetched.js';

/** A `file:` URL. One that the document at `from` refers to must be within that one's folder. */
export async function readDocumentFile(
  url: string,
  { bytes, name }: SizeLimit,
  from?: string,
): Promise<Fetched> {
  try {
    const path = fileURLToPath(url);
    if (from !== undefined) {
      const folder = dirname(fileURLToPath(from));
      // By name first, so that nothing outside is even looked at; then by where its links lead.
      const isInside =
        isPlainlyWithin(path, folder) && isWithin(await realpath(path), await realpath(folder));
      if (!isInside)
        throw new Failure('allowlist', "It is hidden, or outside the document's folder", { url });
    }
    const file = await stat(path);
    if (!file.isFile()) throw new Failure('missing', 'It is not a file', { url });
    if (file.size > bytes)
      throw new Failure('limit', `The file is larger than ${name} (${bytes} bytes)`, { url });
    return { url, bytes: await readFile(path), headers: {}, freshUntil: freshUntil({}) };
  } catch (error) {
    const isAbsent = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw isAbsent
      ? new Failure('missing', 'There is no such file', { url })
      : asFailure(error, 'fetch', { url });
  }
}

function isWithin(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

function isPlainlyWithin(path: string, folder: string): boolean {
  return (
    isWithin(path, folder) &&
    !relative(folder, path)
      .split(sep)
      .some((name) => name.startsWith('.'))
  );
}
