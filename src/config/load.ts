import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Document, isCollection, isMap, isNode, isScalar, LineCounter, parseDocument } from 'yaml';
import { messageOf } from '../failure.js';
import { isObject } from '../formats/json.js';
import { decodeText } from '../formats/text.js';
import { openApiFile } from './openapi-file.js';
import { ConfigError, type ConfigProblem, type KeyPath } from './problems.js';
import { resolveConfig } from './resolve.js';
import type { Config } from './schema.js';
import { lendSecret } from './session.js';
import { contentsOf, settleValues } from './values.js';
import type { Environment } from './variables.js';

export const USUAL_FILES = ['viewgate.yaml', 'viewgate.yml', 'viewgate.json'];
/** Causes that YAML's own messages do not name. */
const USUAL_SLIPS = [
  [/^\s*\/\//, 'a comment begins with #, not //'],
  [/^```/, 'remove the ``` lines around the configuration'],
  [/^(?: *-?|[^#"']*:)\u00a0/, 'this line has a no-break space where YAML needs a plain one'],
] as const;

// In `{ api: /orders/{id} }` and `api: {% if … %}`, YAML takes the brace for its own.
const UNQUOTED_ADDRESS = /: +(?:(?:[A-Za-z]+ )?\/[^\s,'"]*\{|\{[%{])/;

// Others fail then too, such as a port, but may have come from a flag.
const JUDGED_AT_START = new Set<unknown>(['routes', 'context', 'extensions', 'session']);

type Written = Record<string, unknown>;

/** The command's flags, as they were typed. */
export interface Flags {
  readonly config?: string;
  readonly upstream?: string;
  readonly openapi?: string;
  readonly host?: string;
  readonly port?: string;
  readonly workers?: string;
}

export interface LoadedConfig {
  readonly config: Config;
  /** `undefined` if there is none. */
  readonly file: string | undefined;
  readonly lineOf: (key: KeyPath) => number | undefined;
  /** Its `session.secret` is the spare one. */
  readonly hasSpareSecret?: boolean;
}

/** Flags beat `PORT` and `HOST`, which beat the file. `spareSecret` stands in for one that is missing or weak. Throws a ConfigError. */
export function loadConfig(
  flags: Flags,
  environment: Environment = process.env,
  spareSecret?: string,
): LoadedConfig {
  const file = flags.config ?? USUAL_FILES.find((name) => existsSync(name));
  if (file === undefined && flags.upstream === undefined) {
    const message =
      'There is no viewgate.yaml here. Pass --upstream URL or --config FILE, or run "viewgate init".';
    throw new ConfigError([{ key: [], message }]);
  }
  const { contents, lineOf } =
    file === undefined ? { contents: {}, lineOf: () => undefined } : readFile(file);
  try {
    const problems: ConfigProblem[] = [];
    const written = settleValues(contents, environment, problems) as Written;
    const hasSpareSecret = spareSecret !== undefined && lendSecret(written, spareSecret);
    const left = problems.filter(
      ({ key }) => !(hasSpareSecret && key[0] === 'session' && key[1] === 'secret'),
    );
    if (left.length > 0) throw new ConfigError(left);
    const config = resolveConfig(
      override(written, flags, environment),
      dirname(resolve(file ?? 'viewgate.yaml')),
    );
    return { config, file, lineOf, hasSpareSecret };
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    throw new ConfigError(error.problems.map((problem) => ({ ...problem, file, line: lineOf(problem.key) })));
  }
}

/** For an error as the site starts: the file and line of the keys that can be judged only then. */
export function located(error: unknown, { file, lineOf }: LoadedConfig): unknown {
  if (!(error instanceof ConfigError)) return error;
  return new ConfigError(
    error.problems.map((problem) =>
      JUDGED_AT_START.has(problem.key[0]) ? { ...problem, file, line: lineOf(problem.key) } : problem,
    ),
  );
}

/** JSON is YAML too. */
function readFile(file: string): { contents: Written; lineOf: LoadedConfig['lineOf'] } {
  const fail = (message: string, line?: number): ConfigError =>
    new ConfigError([{ key: [], message, file, line }]);
  const lineCounter = new LineCounter();
  let document: Document;
  let contents: unknown;
  let text: string;
  try {
    text = decodeText(readFileSync(file)).replace(/\r\n?/g, '\n');
    document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, logLevel: 'error' });
    contents = document.errors.length > 0 ? {} : (contentsOf(document) ?? {});
  } catch (error) {
    throw fail((error as NodeJS.ErrnoException).code === 'ENOENT' ? 'no such file' : messageOf(error));
  }
  const lineWith = (pattern: RegExp): number => text.split('\n').findIndex((line) => pattern.test(line)) + 1;
  if (text.includes('\ufffd')) throw fail('this is not UTF-8; save the file as UTF-8', lineWith(/\ufffd/));
  const [syntaxError] = document.errors;
  for (const [pattern, message] of syntaxError || !isObject(contents) ? USUAL_SLIPS : []) {
    if (lineWith(pattern) > 0) throw fail(message, lineWith(pattern));
  }
  if (syntaxError) {
    const [offset] = syntaxError.pos;
    const isVariable = text.startsWith('${', offset - 1);
    const { line } = lineCounter.linePos(offset);
    const isAddress = UNQUOTED_ADDRESS.test(text.split('\n')[line - 1] ?? '');
    if (isVariable) throw fail('inside { } or [ ], a value with ${…} needs quotes', line);
    throw fail(isAddress ? 'an address with {…} needs quotes here' : syntaxError.message, line);
  }
  if (!isObject(contents)) throw fail('expected keys and values, such as "upstreams:"');
  delete contents.$schema;
  return { contents, lineOf: (key) => lineOfKey(document, lineCounter, key) };
}

/** The line of a key in a YAML or JSON document, or of the nearest key above it that is there. */
export function lineOfKey(document: Document, lineCounter: LineCounter, key: KeyPath): number | undefined {
  if (key.length === 0) return undefined;
  const parent = document.getIn(key.slice(0, -1), true);
  const last = key.at(-1);
  const node = isMap(parent)
    ? parent.items.find((pair) => isScalar(pair.key) && String(pair.key.value) === last)?.key
    : isCollection(parent) && parent.get(last, true);
  const offset = isNode(node) ? node.range?.[0] : undefined;
  return offset === undefined
    ? lineOfKey(document, lineCounter, key.slice(0, -1))
    : lineCounter.linePos(offset).line;
}

function override(written: Written, flags: Flags, environment: Environment): Written {
  const given = Object.entries({
    host: flags.host ?? (environment.HOST || undefined),
    port: flags.port ?? (environment.PORT || undefined),
    workers: flags.workers,
  }).filter(([, value]) => value !== undefined);
  const { server = null, upstreams } = written;
  const overridden = { ...written };
  if (server === null || isObject(server)) overridden.server = { ...server, ...Object.fromEntries(given) };
  const { upstream: url, openapi } = flags;
  // A file on the command line is where the command runs, not beside the configuration.
  const ofUpstream = {
    ...(url !== undefined && { url }),
    ...(openapi && { openapi: openApiFile(openapi, '.') ?? openapi }),
  };
  if (Object.keys(ofUpstream).length > 0)
    overridden.upstreams = withUpstream(isObject(upstreams) ? upstreams : {}, ofUpstream);
  return overridden;
}

/** `--upstream` and `--openapi` are for the only upstream, or for the one mounted at the root. */
function withUpstream(upstreams: Written, given: Written): Written {
  const entries = Object.entries(upstreams).map(
    ([name, each]) => [name, isObject(each) ? each : {}] as const,
  );
  const atRoot = entries.find(([, { mount = '/' }]) => mount === '/');
  const [name, settings] = (entries.length === 1 ? entries[0] : atRoot) ?? [
    'api' in upstreams ? 'root' : 'api',
    {},
  ];
  return { ...upstreams, [name]: { ...settings, ...given } };
}
