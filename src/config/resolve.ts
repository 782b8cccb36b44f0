import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { z } from 'zod';
import { isUnder, withoutLastSlash } from '../formats/url.js';
import { openApiFile } from './openapi-file.js';
import { ConfigError, type ConfigProblem, type KeyPath, suggestion } from './problems.js';
import { keyOfRoute } from './route-schema.js';
import { type Config, configSchema, type TlsFiles } from './schema.js';
import { settleSession } from './session.js';
import { checkTlsFiles } from './tls-files.js';

const WEB_URL = /^https?:\/\//i;

/** Checks a configuration, fills in its defaults and makes its paths absolute. Throws a ConfigError. */
export function resolveConfig(written: unknown, folder: string, { hasIdentify = false } = {}): Config {
  const validKeys = new Map<unknown, string[]>();
  const { data: config, error } = configSchema.safeParse(written, {
    reportInput: true,
    error(issue) {
      if (issue.inst instanceof z.ZodObject) validKeys.set(issue.input, Object.keys(issue.inst.shape));
      if (issue.input === undefined) return 'is required';
      if (issue.input === null)
        return 'has no value; leave the key out, or quote text that begins with #, & or !';
      const isSwitch = issue.expected === 'string' && typeof issue.input === 'boolean';
      return isSwitch ? 'takes text, not true or false' : undefined;
    },
  });
  if (!config) throw new ConfigError(error.issues.flatMap((issue) => problemsOf(issue, validKeys)));
  for (const upstream of Object.values(config.upstreams)) upstream.mount = normalMount(upstream.mount);
  const problems = [
    ...resolvePaths(config, folder),
    ...checkMounts(config),
    ...checkPrefixes(config),
    ...settleSession(config, hasIdentify),
  ];
  if (problems.length > 0) throw new ConfigError(problems);
  return config;
}

function problemsOf(issue: z.core.$ZodIssue, validKeys: Map<unknown, string[]>): ConfigProblem[] {
  if (issue.code !== 'unrecognized_keys') {
    const { message } = issue.code === 'invalid_key' ? (issue.issues[0] ?? issue) : issue;
    return [{ key: issue.path, message: message.replace(/^Invalid input: /, '') }];
  }
  const valid = validKeys.get(issue.input) ?? [];
  return issue.keys.map((key) => ({
    key: [...issue.path, key],
    message: `unknown key.${suggestion(key, valid) || ` The keys here are ${valid.join(', ')}.`}`,
  }));
}

/** As a browser would send it. */
function normalMount(mount: string): string {
  return withoutLastSlash(new URL(mount.normalize().replace(/^\/*/, '/'), 'http://mount').pathname) || '/';
}

function resolvePaths(config: Config, folder: string): ConfigProblem[] {
  const { templates, views, static: files, upstreams } = config;
  const problems: ConfigProblem[] = [];
  const existing = (path: string, key: KeyPath, kind: 'file' | 'folder'): string => {
    const absolute = resolve(folder, path);
    const found = statSync(absolute, { throwIfNoEntry: false });
    if (found?.isDirectory() !== (kind === 'folder'))
      problems.push({ key, message: `there is no ${kind} ${absolute}` });
    return absolute;
  };
  const resolveTls = (tls: TlsFiles | undefined, key: KeyPath): void => {
    const before = problems.length;
    for (const name of ['ca', 'cert', 'key'] as const) {
      if (tls?.[name] !== undefined) tls[name] = existing(tls[name], [...key, 'tls', name], 'file');
    }
    if (tls && problems.length === before) problems.push(...checkTlsFiles(tls, [...key, 'tls']));
  };
  // These two need not exist: a site may have no templates or views of its own.
  templates.dir = resolve(folder, templates.dir);
  views.dir = resolve(folder, views.dir);
  // That it is missing is found as it is imported, by when `--dev` watches for it.
  config.extensions &&= resolve(folder, config.extensions);
  files.dir &&= existing(files.dir, ['static', 'dir'], 'folder');
  templates.htmx &&= existing(templates.htmx, ['templates', 'htmx'], 'file');
  for (const [prefix, target] of Object.entries(templates.aliases)) {
    if (!WEB_URL.test(target))
      templates.aliases[prefix] = existing(target, ['templates', 'aliases', prefix], 'folder');
  }
  resolveTls(templates.tls, ['templates']);
  for (const [name, upstream] of Object.entries(upstreams)) {
    resolveTls(upstream.tls, ['upstreams', name]);
    const { openapi, url } = upstream;
    if (openapi === undefined) continue;
    const file = openApiFile(openapi, folder);
    if (file) upstream.openapi = file;
    else if (!WEB_URL.test(URL.parse(openapi, url)?.href ?? ''))
      problems.push({
        key: ['upstreams', name, 'openapi'],
        message: 'is not a file that is there, a path on the API or an HTTP URL',
      });
  }
  return problems;
}

function checkMounts({ upstreams, routes }: Config): ConfigProblem[] {
  const problems: ConfigProblem[] = [];
  const owners = new Map<string, string>();
  for (const [name, { mount }] of Object.entries(upstreams)) {
    const key = ['upstreams', name, 'mount'];
    if (owners.has(mount))
      problems.push({ key, message: `${mount} is already the mount of ${owners.get(mount)}` });
    if (isUnder(mount, '/_viewgate')) problems.push({ key, message: '/_viewgate is reserved' });
    owners.set(mount, name);
  }
  for (const route of routes) {
    const { path, view, template, redirect, api, signOut } = route;
    const isOutside = ![...owners.keys()].some((mount) => isUnder(encodeURI(path), withoutLastSlash(mount)));
    const hasAnswer = (view ?? template ?? redirect) !== undefined || typeof api === 'string' || signOut;
    if (isOutside && !hasAnswer && !/[:*{%]/.test(path)) {
      problems.push({ key: keyOfRoute(route, 'path'), message: `${path} is under no mount and has no view` });
    }
  }
  return problems;
}

function checkPrefixes({ templates: { allow = [], aliases } }: Config): ConfigProblem[] {
  const prefixes: [KeyPath, string][] = [
    ...allow.map((entry, index): [KeyPath, string] => [['allow', index], entry]),
    ...Object.entries(aliases).flatMap(([prefix, target]) =>
      [prefix, ...(WEB_URL.test(target) ? [target] : [])].map((each): [KeyPath, string] => [
        ['aliases', prefix],
        each,
      ]),
    ),
  ];
  return prefixes
    .filter(([, prefix]) => !isUrlPrefix(prefix))
    .map(([key]) => ({
      key: ['templates', ...key],
      message: 'must be a URL prefix, such as https://cdn.example.com/t/',
    }));
}

function isUrlPrefix(prefix: string): boolean {
  const rest = prefix.replace(WEB_URL, '');
  const url = /^\/|[*?#]|:\/\//.test(rest) ? null : URL.parse(`https://${rest}`);
  return url !== null && !url.username && !url.password;
}
