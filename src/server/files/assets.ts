import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import send from '@fastify/send';
import type { FastifyReply } from 'fastify';
import type { Eventual } from '../../eventual.js';
import { Failure } from '../../failure.js';
import { HTMX_SCRIPT } from '../../htmx/markup.js';
import { PACKAGE_FOLDER } from '../../store/local-files.js';
import { codingFor } from '../request/negotiation.js';
import { Body } from '../response/body.js';
import { sendBody } from '../response/send.js';

const FOLDER = join(PACKAGE_FOLDER, 'assets');
const YEAR_SECONDS = 31_536_000;

/** The built-in stylesheet and scripts. Their URLs change with their content, so browsers may keep them for good. */
export class Assets {
  readonly #bodies = new Map<string, Body>();

  /** `htmx` is a file to serve in place of the bundled one. */
  constructor(
    private readonly prefix: string,
    htmx = createRequire(import.meta.url).resolve(HTMX_SCRIPT.module),
  ) {
    for (const entry of readdirSync(FOLDER, { withFileTypes: true })) {
      if (entry.isFile()) this.#bodies.set(entry.name, new Body(readFileSync(join(FOLDER, entry.name))));
    }
    this.#bodies.set(HTMX_SCRIPT.name, new Body(readFileSync(htmx)));
  }

  get names(): string[] {
    return [...this.#bodies.keys()];
  }

  url(name: string): string {
    const body = this.#bodies.get(name);
    if (!body) throw new Failure('render', `There is no asset "${name}", only ${this.names.join(', ')}`);
    return `${this.prefix}/_viewgate/${name}?v=${body.digest.slice(0, 10)}`;
  }

  send(name: string, reply: FastifyReply): Eventual<void> {
    const { url, headers } = reply.request;
    const isCurrent = url === this.url(name);
    reply.headers({
      'content-type': `${send.mime.getType(name)}; charset=utf-8`,
      'cache-control': isCurrent ? `public, max-age=${YEAR_SECONDS}, immutable` : 'no-cache',
      'x-content-type-options': 'nosniff',
      vary: 'Accept-Encoding',
    });
    if (isCurrent) reply.expires(new Date(Date.now() + YEAR_SECONDS * 1000));
    return sendBody(reply, this.#bodies.get(name) as Body, codingFor(headers['accept-encoding'] ?? ''), true);
  }
}
