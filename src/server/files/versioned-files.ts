// Files of `static.dir` at URLs that change with their content, so that browsers may keep them for good.
import { readFileSync, type Stats, statSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import fileSender from '@fastify/send';
import { LRUCache } from 'lru-cache';
import type { Lease, Reading } from '../../store/reading.js';
import { Body } from '../response/body.js';

// A template asks while it renders, so a file is read at once. A larger one keeps its plain URL.
const MAX_FILE_BYTES = 1024 * 1024;
const MAX_BYTES = 16 * MAX_FILE_BYTES;
const MAX_URLS = 10_000;
const ENTRY_BYTES = 1024;
const CHECK_MS = 1000;
/** No segment is empty, is hidden or climbs. */
const PLAIN_NAME = /^[^./\\\0][^/\\\0]*(?:\/[^./\\\0][^/\\\0]*)*$/;
const TEXT_TYPE = /^text\/|^application\/(?:javascript|json)$/;

interface Known extends Lease {
  readonly url: string;
  readonly stamp: string;
}

export class VersionedFiles {
  // Apart from the bodies, or a page that names more than fit would read them all for every render.
  readonly #urls = new LRUCache<string, Known>({ max: MAX_URLS });
  readonly #bodies = new LRUCache<string, { readonly body: Body; readonly stamp: string }>({
    maxSize: MAX_BYTES,
    // Twice, for its compressed forms.
    sizeCalculation: ({ body }) => ENTRY_BYTES + 2 * body.bytes.length,
  });

  constructor(private readonly root: string) {}

  /** Without the entrance's prefix; `undefined` if there is no such file. */
  urlOf(name: string, reading: Reading): string | undefined {
    let known = this.#urls.get(name);
    if (!known || known.freshUntil <= Date.now()) {
      known = PLAIN_NAME.test(name) ? this.#look(name, known) : undefined;
      if (known) known.freshUntil = Date.now() + CHECK_MS;
      this.#urls.set(name, known);
    }
    // A page that is reused must not go on naming a version that browsers keep for good.
    if (known) reading.leases.add(known);
    return known?.url;
  }

  /** The file, if that is its present version. Any visitor can ask for any, so nothing here blocks. */
  async bodyOf(name: string, version: string): Promise<Body | undefined> {
    if (!PLAIN_NAME.test(name)) return undefined;
    const path = join(this.root, name);
    try {
      const stats = await stat(path);
      if (!stats.isFile() || stats.size > MAX_FILE_BYTES) return undefined;
      const [stamp, kept] = [stampOf(stats), this.#bodies.get(name)];
      const body = kept?.stamp === stamp ? kept.body : new Body(await readFile(path), typeOf(name));
      if (body.version !== version) return undefined;
      if (body !== kept?.body) this.#bodies.set(name, { body, stamp });
      return body;
    } catch {
      return undefined;
    }
  }

  #look(name: string, known: Known | undefined): Known | undefined {
    const path = join(this.root, name);
    try {
      const stats = statSync(path);
      if (!stats.isFile()) return undefined;
      const stamp = stampOf(stats);
      if (stamp === known?.stamp) return known;
      const body = stats.size > MAX_FILE_BYTES ? undefined : new Body(readFileSync(path), typeOf(name));
      const plain = `/${name.split('/').map(encodeURIComponent).join('/')}`;
      return { url: body ? `${plain}?v=${body.version}` : plain, stamp, freshUntil: 0 };
    } catch {
      return undefined;
    }
  }
}

function stampOf({ ino, size, ctimeMs }: Stats): string {
  return `${ino} ${size} ${ctimeMs}`;
}

function typeOf(name: string): string {
  const type = fileSender.mime.getType(name) ?? 'application/octet-stream';
  return TEXT_TYPE.test(type) ? `${type}; charset=utf-8` : type;
}
