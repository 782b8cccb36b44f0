import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { pino } from 'pino';
import { LineCounter, parseDocument } from 'yaml';
import { loadExtensions } from '../../config/extensions.js';
import { type Flags, lineOfKey, loadConfig, type LoadedConfig, USUAL_FILES } from '../../config/load.js';
import { ConfigError } from '../../config/problems.js';
import { resolveConfig } from '../../config/resolve.js';
import type { WrittenRoute } from '../../config/route-schema.js';
import { decodeText } from '../../formats/text.js';
import type { Site } from '../../page/site.js';
import { Gateway } from '../../server/gateway.js';
import type { SiteProblem } from './problem.js';

export interface CheckedConfig extends Pick<LoadedConfig, 'file' | 'lineOf'> {
  readonly problems: readonly SiteProblem[];
  /** With problems, what could be saved of it; `undefined` if not even its folders are known. */
  readonly site: Site | undefined;
}

// Nothing is ever asked of it.
const ANY_UPSTREAM = { any: { url: 'http://upstream.invalid' } };

export async function checkConfig(flags: Flags): Promise<CheckedConfig> {
  let loaded: LoadedConfig | undefined;
  try {
    loaded = loadConfig(flags);
    return { ...loaded, problems: [], site: await siteFor(loaded.config) };
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const file = flags.config ?? USUAL_FILES.find((name) => existsSync(name));
    const problems = error.problems.map(({ key, message, line }) => ({
      file,
      line: line ?? loaded?.lineOf(key),
      key,
      message,
    }));
    const isParsed = file !== undefined && error.problems.some(({ key }) => key.length > 0);
    return {
      file,
      lineOf: () => undefined,
      problems,
      site: undefined,
      ...(isParsed && (await salvage(file))),
    };
  }
}

/** A gateway refuses some settings that the schema cannot judge. It opens no connection until it is asked. */
async function siteFor(config: LoadedConfig['config']): Promise<Site> {
  const extensions = await loadExtensions(config.extensions);
  return new Gateway(config, { prefix: '', log: pino({ level: 'silent' }), ...extensions }).site;
}

/** The folders and routes of a broken configuration, so that one run can show what is wrong in them too. */
async function salvage(file: string): Promise<Partial<CheckedConfig>> {
  const lineCounter = new LineCounter();
  const document = parseDocument(decodeText(readFileSync(file)), {
    lineCounter,
    merge: true,
    logLevel: 'error',
  });
  const { templates, views, routes, extensions } = document.toJS() ?? {};
  const folders = {
    templates: { dir: templates?.dir, aliases: templates?.aliases },
    views: { dir: views?.dir },
    extensions,
  };
  // A variable could stand for any folder.
  if (JSON.stringify(folders).includes('${')) return {};
  const named = (Array.isArray(routes) ? routes : []).map((route) => ({
    ...filesOf(route),
    routes: Array.isArray(route?.routes) && route.routes.length > 0 ? route.routes.map(filesOf) : undefined,
  }));
  try {
    const config = resolveConfig(
      { upstreams: ANY_UPSTREAM, routes: named, ...folders },
      dirname(resolve(file)),
    );
    return { site: await siteFor(config), lineOf: (key) => lineOfKey(document, lineCounter, key) };
  } catch {
    return {};
  }
}

function filesOf(route: Record<string, unknown> | null): WrittenRoute {
  return {
    path: '/',
    view: literal(route?.view),
    template: literal(route?.view) ? undefined : literal(route?.template),
    fragment: literal(route?.fragment),
    profile: literal(route?.profile),
  };
}

function literal(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' && !value.includes('${') ? value : undefined;
}
