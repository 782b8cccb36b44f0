import { readdirSync } from 'node:fs';
import fileSender from '@fastify/send';
import { decodeLeniently, pathOf } from '../../formats/url.js';
import { codingFor } from '../request/negotiation.js';
import type { Visit } from '../request/visit.js';
import { assetHeaders, fileHeaders } from '../response/headers.js';
import { send, sendBody } from '../response/send.js';
import { VersionedFiles } from './versioned-files.js';

const LISTING_MS = 1000;
const VERSION = /^\?v=([\w-]+)$/;

/** `static.dir`. Its top-level names are kept in memory, so that a page costs no look at the disk. */
export class StaticFiles {
  #names: ReadonlySet<string> = new Set();
  #listedUntil = 0;

  readonly versioned: VersionedFiles;

  constructor(private readonly root: string) {
    this.versioned = new VersionedFiles(root);
  }

  mayHold({ request, url }: Visit): boolean {
    return (request.method === 'GET' || request.method === 'HEAD') && this.mayHave(url);
  }

  /** Whether the first segment of this URL is one of the folder's names. */
  mayHave(url: string): boolean {
    if (Date.now() > this.#listedUntil) this.#list();
    return this.#names.has(decodeLeniently(pathOf(url).split('/', 2)[1] || 'index.html'));
  }

  /** Gives `false`, having sent nothing, if there is no such file. */
  async send(visit: Visit): Promise<boolean> {
    const { request, reply, url } = visit;
    const path = pathOf(url);
    if (await this.#sendVersion(visit, path)) return true;
    // Hidden files stay hidden, but for the folder that is meant to be found.
    const dotfiles = /^\/\.well-known(?:\/[^.%][^/%]*)+$/.test(path) ? 'allow' : 'ignore';
    const { type, statusCode, headers, stream } = await fileSender(request.raw, path, {
      root: this.root,
      dotfiles,
    });
    if (type !== 'file' && statusCode !== 412 && statusCode !== 416) {
      stream.destroy();
      return false;
    }
    send(reply, statusCode, fileHeaders(visit, headers), stream);
    return true;
  }

  /** Only the URL that names the present content may be kept for good. */
  async #sendVersion(visit: Visit, path: string): Promise<boolean> {
    const { request, reply, url, site } = visit;
    const version = VERSION.exec(url.slice(path.length))?.[1];
    if (version === undefined || request.headers.range !== undefined) return false;
    const body = await this.versioned.bodyOf(decodeLeniently(path).slice(1), version);
    if (!body) return false;
    const shrinks = site.config.server.compress && /charset|xml$/.test(body.type);
    const coding = codingFor(shrinks ? (request.headers['accept-encoding'] ?? '') : '');
    await sendBody(reply, 200, fileHeaders(visit, assetHeaders(body.etag, true)), body, coding);
    return true;
  }

  #list(): void {
    this.#listedUntil = Date.now() + LISTING_MS;
    try {
      this.#names = new Set(readdirSync(this.root));
    } catch {
      this.#names = new Set();
    }
  }
}
