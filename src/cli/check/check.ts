import type { Flags } from '../../config/load.js';
import { keyOfRoute } from '../../config/route-schema.js';
import { Redaction } from '../../dev/redaction.js';
import type { Site } from '../../page/site.js';
import { checkConfig, type CheckedConfig } from './configuration.js';
import { Library } from './library.js';
import { checkDocuments } from './openapi.js';
import { checkPages } from './pages.js';
import { counted, inOrder, type SiteProblem } from './problem.js';
import { doubtsAboutRoutes } from './route-doubts.js';
import { TemplateCheck } from './templates.js';
import { unsuppliedVariables } from './variables.js';
import { ViewCheck } from './views.js';

/** `viewgate check`. Gives whether all is well. */
export async function check(
  flags: Flags,
  paths: readonly string[],
  print: (text: string) => void,
): Promise<boolean> {
  const config = await checkConfig(flags);
  const { site } = config;
  const files = site && (await checkFiles(site, config));
  const documents =
    site && config.problems.length === 0
      ? await checkDocuments(site, paths.length > 0 || flags.upstream !== undefined)
      : undefined;
  await site?.close();
  const lines = inOrder([...config.problems, ...(files?.problems ?? []), ...(documents?.problems ?? [])]);
  const warnings = inOrder([...(files?.warnings ?? []), ...(documents?.warnings ?? [])]);
  const text = `${[...lines, ...warnings].join('\n')}\n`;
  if (lines.length + warnings.length > 0) print(site ? new Redaction(site.config).text(text) : text);

  const pages = site && config.problems.length === 0 ? paths : [];
  const count = lines.length + (site && pages.length > 0 ? await checkPages(site.config, pages, print) : 0);
  const checked = [
    'the configuration',
    ...(files ? [counted(files.views, 'view'), counted(files.templates, 'template')] : []),
    ...(pages.length > 0 ? [counted(pages.length, 'page')] : []),
  ];
  const list = new Intl.ListFormat('en-GB').format(checked);
  print(`${count === 0 ? 'No problems' : counted(count, 'problem')} in ${list}.`);
  for (const note of documents?.notes ?? []) print(note);
  if (pages.length < paths.length) print('Pages are rendered once the configuration is right.');
  if (files?.remote && paths.length === 0) {
    print(`Not fetched: ${counted(files.remote, 'URL')}. Name a page that uses one to check it.`);
  }
  return count === 0;
}

async function checkFiles(site: Site, { file, lineOf }: CheckedConfig) {
  const library = new Library(site);
  const templates = new TemplateCheck(library);
  const views = new ViewCheck(library, templates);
  const kinds = { view: site.store.kinds.descriptor, profile: site.store.kinds.profile };
  const ofRoutes: SiteProblem[] = [];
  for (const route of site.config.routes) {
    for (const name of ['view', 'profile'] as const) {
      const problem = route[name] && (await views.checkNamed(kinds[name], route[name]));
      const key = keyOfRoute(route, name);
      if (problem) ofRoutes.push({ file, line: lineOf(key), key, message: problem });
    }
    for (const name of ['template', 'fragment'] as const) {
      const missing = route[name] && (await templates.checkNamed(route[name]));
      const key = keyOfRoute(route, name);
      if (missing) ofRoutes.push({ file, line: lineOf(key), key, message: missing });
    }
    ofRoutes.push(...(await unsuppliedVariables(route, library)));
  }
  const doubts = doubtsAboutRoutes(site).map(({ key, message }) => ({
    file,
    line: lineOf(key),
    key,
    message: `warning: ${message}`,
  }));
  return {
    views: await views.checkAll(),
    templates: await templates.checkAll(),
    warnings: [...doubts, ...templates.warnings],
    remote: library.remote.size,
    problems: [...ofRoutes, ...views.problems, ...templates.problems],
  };
}
