// Files of `static.dir` at URLs that change with their content, so that browsers may keep them for good.
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fileSender from '@fastify/send';
import { LRUCache } from 'lru-cache';
import { Body } from '../response/body.js';

// A template asks while it renders, so a file is read at once. A larger one keeps its plain URL.
const MAX_FILE_BYTES = 1024 * 1024;
const MAX_BYTES = 16 * MAX_FILE_BYTES;
const ENTRY_BYTES = 1024;
const CHECK_MS = 1000;
/** No segment is empty, is hidden or climbs. */
const PLAIN_NAME = /^[^./\\\0][^/\\\0]*(?:\/[^./\\\0][^/\\\0]*)*$/;
const TEXT_TYPE = /^text\/|^application\/(?:javascript|json)$/;

export interface VersionedFile {
  /** Without the entrance's prefix. */
  readonly url: string;
  /** `undefined` if it is too large to have a version. */
  readonly body: Body | undefined;
}

interface Known extends VersionedFile {
  readonly stamp: string;
  trustedUntil: number;
}

export class VersionedFiles {
  readonly #known = new LRUCache<string, Known>({
    maxSize: MAX_BYTES,
    // Twice, for its compressed forms.
    sizeCalculation: ({ body }) => ENTRY_BYTES + 2 * (body?.bytes.length ?? 0),
  });

  constructor(private readonly root: string) {}

  /** `undefined` if there is no such file. */
  find(name: string): VersionedFile | undefined {
    const known = this.#known.get(name);
    if (known && Date.now() < known.trustedUntil) return known;
    const found = PLAIN_NAME.test(name) ? this.#read(name, known) : undefined;
    if (found) found.trustedUntil = Date.now() + CHECK_MS;
    this.#known.set(name, found);
    return found;
  }

  #read(name: string, known: Known | undefined): Known | undefined {
    const path = join(this.root, name);
    try {
      const stats = statSync(path);
      if (!stats.isFile()) return undefined;
      const stamp = `${stats.ino} ${stats.size} ${stats.ctimeMs}`;
      if (stamp === known?.stamp) return known;
      const body = stats.size > MAX_FILE_BYTES ? undefined : new Body(readFileSync(path), typeOf(name));
      const plain = `/${name.split('/').map(encodeURIComponent).join('/')}`;
      return { url: body ? `${plain}?v=${body.version}` : plain, body, stamp, trustedUntil: 0 };
    } catch {
      return undefined;
    }
  }
}

function typeOf(name: string): string {
  const type = fileSender.mime.getType(name) ?? 'application/octet-stream';
  return TEXT_TYPE.test(type) ? `${type}; charset=utf-8` : type;
}
