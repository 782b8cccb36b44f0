import { Failure } from '../../failure.js';
import { isObject, type Json, type JsonObject, member } from '../../formats/json.js';
import { decodeLeniently } from '../../formats/url.js';

const MAX_WARNINGS = 50;
const MAX_ALIASES = 32;
const MAX_STEPS = 5_000_000;

export interface ReadingOptions {
  /** Where the document is. */
  readonly url?: string;
  /** The other files that it refers to, by URL: their contents, or why they cannot be had. */
  readonly files?: ReadonlyMap<string, Json | Error>;
  /** Where a redirect has led for those, since their own references start from there. */
  readonly movedTo?: ReadonlyMap<string, string>;
  /** Bounds the work, which merging can make far larger than the document. */
  readonly maxSteps?: number;
  /** Asked at each step, since one step may go through a large part of the document. */
  readonly isLate?: () => boolean;
}

export class TooIntricate extends Failure {
  constructor(maxSteps: number) {
    super('limit', `Merging its schemas takes more than the limit of ${maxSteps} steps`);
  }
}

/** Follows the `$ref`s of one document, and keeps account of the work and of what could not be followed. */
export class References {
  readonly url: string;
  readonly warnings = new Set<string>();
  /** The files that were referred to and not given. */
  readonly wanted = new Set<string>();
  readonly #files: ReadonlyMap<string, Json | Error>;
  readonly #maxSteps: number;
  readonly #isLate: ReadingOptions['isLate'];
  /** The file of each object that is not in the document itself. */
  readonly #homes = new Map<object, string>();
  readonly #targets = new Map<string, Json | undefined>();
  #steps = 0;

  constructor(
    readonly root: JsonObject,
    {
      url = 'http://document.invalid/',
      files = new Map(),
      movedTo,
      maxSteps = MAX_STEPS,
      isLate,
    }: ReadingOptions,
  ) {
    this.url = url;
    this.#files = files;
    this.#maxSteps = maxSteps;
    this.#isLate = isLate;
    for (const [home, contents] of files)
      if (!(contents instanceof Error)) this.#settle(contents, movedTo?.get(home) ?? home);
  }

  spend(steps: number): void {
    this.#steps += steps;
    if (this.#steps > this.#maxSteps || this.#isLate?.()) throw new TooIntricate(this.#maxSteps);
  }

  warn(message: string): void {
    if (this.warnings.size < MAX_WARNINGS) this.warnings.add(message.slice(0, 500).replace(/\p{Cc}/gu, ' '));
  }

  /** `ref`, which is written in `holder`, as the document itself would write it. */
  rooted(ref: string, holder: object): string {
    const home = this.#homes.get(holder);
    if (home === undefined) return ref;
    const url = URL.parse(ref, home);
    return !url || (url.protocol === 'file:' && !home.startsWith('file:')) ? `refused:${ref}` : url.href;
  }

  /** What the `$ref` of `holder` names. */
  target(holder: JsonObject): Json | undefined {
    if (typeof holder.$ref !== 'string') return undefined;
    const ref = this.rooted(holder.$ref, holder);
    if (!this.#targets.has(ref)) this.#targets.set(ref, this.#find(ref));
    return this.#targets.get(ref);
  }

  /** An object other than a schema, with what is written beside each `$ref` on the way laid over it. */
  resolved(value: Json | undefined): JsonObject | undefined {
    const chain: JsonObject[] = [];
    for (let at = value; isObject(at); at = this.target(at)) {
      this.spend(1);
      if (typeof at.$ref !== 'string') {
        const beside = chain.filter((each) => Object.keys(each).length > 1);
        return beside.reduceRight((under, over) => ({ ...under, ...over, $ref: null }), at);
      }
      if (chain.includes(at) || chain.push(at) > MAX_ALIASES) {
        this.warn(`$ref ${at.$ref} is circular: it leads only to other $refs`);
        break;
      }
    }
    return undefined;
  }

  #find(ref: string): Json | undefined {
    const [file = '', ...fragment] = ref.split('#');
    const contents = file === '' ? this.root : this.#file(file);
    if (contents instanceof Error) this.warn(`$ref ${file} was not followed: ${contents.message}`);
    if (contents instanceof Error || contents === undefined) return undefined;
    let found: Json | undefined = contents;
    const pointer = fragment.join('#');
    for (const token of pointer.replace(/^\//, '').split('/')) {
      if (pointer === '') break;
      const key = token.replaceAll('~1', '/').replaceAll('~0', '~');
      const decoded = decodeLeniently(token).replaceAll('~1', '/').replaceAll('~0', '~');
      found = Array.isArray(found) ? found[Number(key)] : (member(found, decoded) ?? member(found, key));
    }
    if (found === undefined) this.warn(`$ref ${ref} leads nowhere`);
    return found;
  }

  #file(name: string): Json | Error | undefined {
    const url = URL.parse(name, this.url)?.href ?? '';
    if (url === this.url) return this.root;
    const isReadable = /^https?:/.test(url) || (url.startsWith('file:') && this.url.startsWith('file:'));
    if (!isReadable) return new Error('Only a local document may name a file, and others only HTTP URLs');
    if (!this.#files.has(url)) this.wanted.add(url);
    return this.#files.get(url);
  }

  #settle(contents: Json, home: string): void {
    const left = [contents];
    for (let value = left.pop(); value !== undefined; value = left.pop()) {
      if (typeof value !== 'object' || value === null || this.#homes.has(value)) continue;
      this.#homes.set(value, home);
      for (const inner of Object.values(value)) left.push(inner as Json);
    }
  }
}

/** The name of the component, or else of the file, that a `$ref` names. */
export function componentNamed(ref: string): string | undefined {
  const name =
    /\/(?:schemas|definitions|\$defs)\/([^/#]+)$/.exec(ref.slice(ref.indexOf('#') >>> 0))?.[1] ??
    /#\/([^/#]+)$/.exec(ref)?.[1] ??
    /(?:^|\/)([^/#.]+)\.(?:json|ya?ml)$/.exec(ref)?.[1];
  return name && decodeLeniently(name).replaceAll('~1', '/').replaceAll('~0', '~');
}
