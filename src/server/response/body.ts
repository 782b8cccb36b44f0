import { hash } from 'node:crypto';
import type { Coding } from '../request/negotiation.js';
import { compress } from './compress.js';

const MIN_COMPRESSED_BYTES = 1024;

/** Bytes to send, with their digest and compressed forms. */
export class Body {
  #digest: string | undefined;
  #etag: string | undefined;
  #compressed: { gzip?: Promise<Buffer>; br?: Promise<Buffer> } | undefined;

  constructor(
    readonly bytes: Buffer,
    readonly type: string,
    /** A request with a notice would get other bytes. */
    readonly showsNotices = false,
  ) {}

  get digest(): string {
    return (this.#digest ??= hash('sha1', this.bytes, 'base64url'));
  }

  /** For a URL that changes with the content. */
  get version(): string {
    return this.digest.slice(0, 10);
  }

  /** Weak, since it stands for every coding. */
  get etag(): string {
    return (this.#etag ??= `W/"${this.digest}"`);
  }

  /** The coding to use for a client that wishes for `coding`. */
  codingFor(coding: Coding): Coding {
    return this.bytes.length < MIN_COMPRESSED_BYTES ? 'identity' : coding;
  }

  /** Most bodies are sent once. One that is sent again is worth more work, whose result is kept. */
  bytesIn(coding: Coding): Buffer | Promise<Buffer> {
    if (coding === 'identity') return this.bytes;
    if (this.#compressed) return (this.#compressed[coding] ??= compress(this.bytes, coding, 'thorough'));
    this.#compressed = {};
    return compress(this.bytes, coding, 'quick');
  }
}

/** Whether `If-None-Match` has the tag, by weak comparison. */
export function matchesEtag(ifNoneMatch: string | undefined, etag: string): boolean {
  if (ifNoneMatch === undefined) return false;
  const opaque = (tag: string): string => tag.trim().replace(/^W\//, '');
  return ifNoneMatch === '*' || ifNoneMatch.split(',').some((tag) => opaque(tag) === opaque(etag));
}
