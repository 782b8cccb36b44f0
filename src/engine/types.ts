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

/** `all` where `$context` is used whole, or with a computed name. */
export type ContextNames = readonly string[] | 'all';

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
  /** The members of `$context` that it may read. */
  readonly contextNames: ContextNames;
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
  /** The `path` of the page's route, such as `/orders/:id`. */
  readonly route?: string;
  /** The route's parameters. */
  readonly params: Readonly<Record<string, string>>;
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
  /** `$context`, on a site that has any. */
  readonly context?: object;
  /** On a site without sessions, `$user` is a name like any other. */
  readonly hasSessions?: boolean;
  readonly user?: unknown;
  /** The same for all renders of one page. With it, what fills a slot is escaped for where the slot is. */
  readonly page?: PageNotes;
  /** The template that `from` calls `name`; `undefined` if there is none. Throws a Failure if it is unusable. */
  load(name: string, from: Template): Template | undefined;
  /** The finished HTML for a slot or block. `renderDefault` gives what the template has between the tags. */
  slot(name: string, renderDefault: () => string): string;
  /** The browser's URL for an API URL. */
  href(url: string): string;
  /** The browser's URL for a built-in asset or a static file. */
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

/** A stretch of an address: what its template has written out, or a value that it printed. */
export interface AddressPiece {
  readonly text: string;
  readonly isValue: boolean;
}

/** A template that gives an address. Nothing in it is escaped for HTML. */
export interface AddressTemplate extends Pick<Template, 'heapBytes' | 'volatile' | 'unknownNames'> {
  /** The variables that it reads and does not set. */
  readonly names: readonly string[];
  /** What it may give as far as the query, with `\0` for each value. It is slow, so only for a site's own files. */
  outlines(): readonly string[];
  /** `variables` has those of `names`. Throws as `Engine.render` does. */
  render(variables: object, request: TemplateRequest): AddressPiece[];
}

export interface Engine {
  /** The names of all filters, for suggestions. */
  readonly filterNames: readonly string[];
  /** Throws a Failure of kind `syntax`, with `url`, `line` and `column`. */
  compile(source: string, name: string): Template;
  /** Throws as `compile` does. */
  compileAddress(source: string): AddressTemplate;
  /** Throws a Failure (`render`, `budget`, or the kind that `load` threw), with `url`, `line` and `column`. */
  render(template: Template, host: RenderHost): string;
}
