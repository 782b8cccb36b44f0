import { statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { messageOf } from '../failure.js';
import { isObject } from '../formats/json.js';
import { ConfigError } from './problems.js';

type Functions = Readonly<Record<string, (...args: unknown[]) => unknown>>;

/** What only code can give a site. */
export interface Extensions {
  readonly filters?: Functions;
  readonly mappers?: Functions;
}

/** Imports the module that `extensions` names. Another `query` imports it anew. Rejects with a ConfigError. */
export async function loadExtensions(file: string | undefined, query = ''): Promise<Extensions> {
  if (file === undefined) return {};
  const fail = (message: string): ConfigError => new ConfigError([{ key: ['extensions'], message }]);
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw fail(`there is no file ${file}`);
  let exported: Record<string, unknown>;
  try {
    exported = await import(pathToFileURL(file).href + query);
  } catch (error) {
    const isScript = /^Unexpected token 'export'|^Cannot use import statement/.test(messageOf(error));
    const hint = isScript ? '. Node takes it for CommonJS: end its name with .mjs' : '';
    throw fail(`${file} cannot be loaded: ${messageOf(error)}${hint}`);
  }
  const { filters, mappers } = { ...(isObject(exported.default) ? exported.default : {}), ...exported };
  if (filters === undefined && mappers === undefined)
    throw fail(`${file} exports neither filters nor mappers`);
  for (const [kind, functions] of Object.entries({ filters, mappers })) {
    if (functions !== undefined && !isObject(functions)) throw fail(`${kind} must be an object of functions`);
    for (const [name, each] of Object.entries(functions ?? {}))
      if (typeof each !== 'function') throw fail(`${kind}.${name} is not a function`);
  }
  return { filters, mappers } as Extensions;
}
