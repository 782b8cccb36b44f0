import type { Origins } from './print/origins.js';

/** A 1-based place in a template's source. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** A template named by a literal in `extends`, `include`, `import` or `from`. */
export interface Dependency extends Position {
  readonly name: string;
  /** `ignore missing`. */
  readonly optional: boolean;
}

/** A compiled template. It holds no state between renders. */
export interface Template {
  /** Its URL, or `local:` identifier. */
  readonly name: string;
  readonly source: string;
  /** An estimate of the heap that it keeps alive, which its length says little about. */
  readonly heapBytes: number;
  /** The names of its own slots and blocks. */
  readonly slots: ReadonlySet<string>;
  readonly dependencies: readonly Dependency[];
  /** It names a template or a slot by an expression, so `slots` and `dependencies` are not the whole story. */
  readonly dynamic: boolean;
  /** It uses `random` or a user's filter, so equal input may not give equal output. */
  readonly volatile: boolean;
  /** Filters and tests that it uses and the engine lacks. Using one fails the render. */
  readonly unknownNames: readonly (Position & { readonly name: string; readonly kind: 'filter' | 'test' })[];
}

/** `$request` in templates. */
export interface TemplateRequest {
  readonly path: string;
  /** For a template's own links, such as `{{ $request.prefix }}/site.css`. */
  readonly prefix: string;
  readonly query: Readonly<Record<string, string | readonly string[]>>;
  /** A valid BCP 47 tag. */
  readonly locale: string;
}

/** Begins as `{}`. Only the engine reads and writes it. */
export interface PageNotes {
  origins?: Origins;
}

/** Everything that one render may ask of the outside. */
export interface RenderHost {
  readonly model: unknown;
  readonly request: TemplateRequest;
  /** The same for all renders of one page. With it, what fills a slot is escaped for where the slot is. */
  readonly page?: PageNotes;
  /** The template that `from` calls `name`; `undefined` if there is none. Throws a Failure if it is unusable. */
  load(name: string, from: Template): Template | undefined;
  /** The finished HTML for a slot or block. `renderDefault` gives what the template has between the tags. */
  slot(name: string, renderDefault: () => string): string;
  /** The browser's URL for an API URL. */
  href(url: string): string;
  /** The browser's URL for a built-in asset. */
  asset(name: string): string;
}

// oxlint-disable-next-line typescript/no-explicit-any -- a filter declares its own argument types
export type Filter = (value: any, ...args: any[]) => unknown;

/** Nunjucks' options of these names. Both are off by default. */
export interface WhitespaceOptions {
  /** Drops the line break after a `{% … %}` tag. */
  readonly trimBlocks?: boolean;
  /** Drops the indentation before one. */
  readonly lstripBlocks?: boolean;
}

export interface EngineOptions extends WhitespaceOptions {
  readonly filters?: Readonly<Record<string, Filter>>;
  /** `limits.renderMs`: time for one render, its includes and macros counted in. */
  readonly renderMs: number;
  /** `limits.renderBytes`: what one render may allocate, its output counted in. */
  readonly renderBytes: number;
}

export interface Engine {
  /** The names of all filters, for suggestions. */
  readonly filterNames: readonly string[];
  /** Throws a Failure of kind `syntax`, with `url`, `line` and `column`. */
  compile(source: string, name: string): Template;
  /** Throws a Failure (`render`, `budget`, or the kind that `load` threw), with `url`, `line` and `column`. */
  render(template: Template, host: RenderHost): string;
}
