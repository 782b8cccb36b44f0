import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { pino } from 'pino';
import { LineCounter, parseDocument } from 'yaml';
import { type Flags, lineOfKey, loadConfig, type LoadedConfig, USUAL_FILES } from '../../config/load.js';
import { ConfigError } from '../../config/problems.js';
import { resolveConfig } from '../../config/resolve.js';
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

export function checkConfig(flags: Flags): CheckedConfig {
  let loaded: LoadedConfig | undefined;
  try {
    loaded = loadConfig(flags);
    return { ...loaded, problems: [], site: siteFor(loaded.config) };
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
    return { file, lineOf: () => undefined, problems, site: undefined, ...(isParsed && salvage(file)) };
  }
}

/** A gateway refuses some settings that the schema cannot judge. It opens no connection until it is asked. */
function siteFor(config: LoadedConfig['config']): Site {
  return new Gateway(config, { prefix: '', log: pino({ level: 'silent' }) }).site;
}

/** The folders and routes of a broken configuration, so that one run can show what is wrong in them too. */
function salvage(file: string): Partial<CheckedConfig> {
  const lineCounter = new LineCounter();
  const document = parseDocument(decodeText(readFileSync(file)), { lineCounter, merge: true });
  const { templates, views, routes } = document.toJS();
  const folders = {
    templates: { dir: templates?.dir, aliases: templates?.aliases },
    views: { dir: views?.dir },
  };
  // A variable could stand for any folder.
  if (JSON.stringify(folders).includes('${')) return {};
  const named = (Array.isArray(routes) ? routes : []).map((route) => ({
    path: '/',
    view: literal(route?.view),
    profile: literal(route?.profile),
  }));
  try {
    const config = resolveConfig(
      { upstreams: ANY_UPSTREAM, routes: named, ...folders },
      dirname(resolve(file)),
    );
    return { site: siteFor(config), lineOf: (key) => lineOfKey(document, lineCounter, key) };
  } catch {
    return {};
  }
}

function literal(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' && !value.includes('${') ? value : undefined;
}
