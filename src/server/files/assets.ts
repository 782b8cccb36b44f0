import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import fileSender from '@fastify/send';
import { Failure } from '../../failure.js';
import { HTMX_SCRIPT, supplementsFor } from '../../htmx/markup.js';
import { PACKAGE_FOLDER } from '../../store/local-files.js';
import { Body } from '../response/body.js';

const FOLDER = join(PACKAGE_FOLDER, 'assets');

/** The built-in stylesheet and scripts. Their URLs change with their content, so browsers may keep them for good. */
export class Assets {
  readonly #bodies = new Map<string, Body>();

  /** `htmx` is a file to serve in place of the bundled one. */
  constructor(htmx = createRequire(import.meta.url).resolve(HTMX_SCRIPT.module)) {
    const add = (name: string, path: string): void =>
      void this.#bodies.set(
        name,
        new Body(readFileSync(path), `${fileSender.mime.getType(name)}; charset=utf-8`),
      );
    for (const entry of readdirSync(FOLDER, { withFileTypes: true })) {
      if (entry.isFile()) add(entry.name, join(FOLDER, entry.name));
    }
    add(HTMX_SCRIPT.name, htmx);
  }

  /** The names of those that a page needs beside htmx. */
  get scripts(): string[] {
    return supplementsFor((this.#bodies.get(HTMX_SCRIPT.name) as Body).bytes);
  }

  get bodies(): ReadonlyMap<string, Body> {
    return this.#bodies;
  }

  /** Without the entrance's prefix. A name that is not built in may be one of the site's files. */
  url(name: string, findFile?: (name: string) => string | undefined): string {
    const body = this.#bodies.get(name);
    const url = body ? `/_viewgate/${name}?v=${body.version}` : findFile?.(name.replace(/^\//, ''));
    if (url !== undefined) return url;
    const known = [...this.#bodies.keys()].join(', ') + (findFile ? ' and the files of static.dir' : '');
    throw new Failure('render', `There is no asset "${name}", only ${known}`);
  }
}
