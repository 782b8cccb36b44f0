import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

/** The path that `upstreams.NAME.openapi` has if it names a file; `undefined` if it cannot. */
export function openApiPath(written: string, folder: string): string | undefined {
  if (/^https?:\/\//i.test(written)) return undefined;
  try {
    return written.startsWith('file:') ? fileURLToPath(written) : resolve(folder, written);
  } catch {
    return undefined;
  }
}

/** Its `file:` URL, if there is such a file. Otherwise the same words are a path on the upstream. */
export function openApiFile(written: string, folder: string): string | undefined {
  const path = openApiPath(written, folder);
  try {
    return path !== undefined && statSync(path).isFile() ? pathToFileURL(path).href : undefined;
  } catch {
    return undefined;
  }
}
