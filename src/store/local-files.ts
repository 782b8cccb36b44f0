import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { asFailure, Failure } from '../failure.js';
import { overLimit, type SizeLimit } from '../upstream/decompress.js';
import { type Fetched, freshUntil } from './fetched.js';

export const PACKAGE_FOLDER = fileURLToPath(new URL('../..', import.meta.url));

const ABSENT = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'];
// Hidden files, `..`, and what a file system would read as something other than a name.
const FORBIDDEN = /(?:^|\/)\.|[\\\0]/;

export interface FileSearch {
  /** Relative to each folder, with `/` between names. */
  readonly name: string;
  readonly folders: readonly string[];
  readonly extensions: readonly string[];
}

/** The first file that the search finds, and the extension that it was found with. */
export async function findFile({
  name,
  folders,
  extensions,
}: FileSearch): Promise<{ path: string; extension: string; size: number } | undefined> {
  if (FORBIDDEN.test(name)) return undefined;
  for (const folder of folders) {
    for (const extension of ['', ...extensions]) {
      const path = join(folder, name + extension);
      const found = await stat(path).catch((error: NodeJS.ErrnoException) => {
        if (!ABSENT.includes(error.code ?? '')) throw error;
      });
      if (found?.isFile()) return { path, extension, size: found.size };
    }
  }
  return undefined;
}

/** A file as the resource `url`, which gains the extension that it left off. */
export async function readLocal(url: string, search: FileSearch, limit: SizeLimit): Promise<Fetched> {
  try {
    const file = await findFile(search);
    if (!file) throw new Failure('missing', `No file ${search.name} in ${search.folders[0]}`, { url });
    if (file.size > limit.bytes) throw new Failure('limit', overLimit(limit).message, { url });
    return {
      url: url + file.extension,
      bytes: await readFile(file.path),
      headers: {},
      freshUntil: freshUntil({}),
    };
  } catch (error) {
    throw asFailure(error, 'fetch', { url });
  }
}
