import { posix } from 'node:path';
import { htmlSlotsOf } from '../../compose/html-slots.js';
import { suggestion } from '../../config/problems.js';
import type { Template } from '../../engine/types.js';
import { asFailure } from '../../failure.js';
import { LOCAL } from '../../vdp/identifier.js';
import type { Library, SiteFile } from './library.js';
import type { SiteProblem } from './problem.js';

const ERROR_PAGES = 'local:viewgate/errors/';
const ERROR_PAGE = /\/[45](?:\d\d|xx)\.njk$/;
const ERROR_PAGE_LIKE = /\/\d[^/]*$/;

interface Checked {
  /** `undefined` if it does not compile. */
  readonly template?: Template;
  /** What it extends, includes and imports; `undefined` for one that is not on disk. */
  readonly uses: (SiteFile | undefined)[];
}

/** Checks templates, each once. */
export class TemplateCheck {
  readonly problems: SiteProblem[] = [];
  /** What works, but may not be what was meant. */
  readonly warnings: SiteProblem[] = [];
  readonly #checked = new Map<string, Checked>();

  constructor(private readonly library: Library) {}

  /** Gives how many the site has. */
  async checkAll(): Promise<number> {
    const kind = this.library.site.store.kinds.template;
    const listed = this.library.list(kind);
    for (const { url, path } of listed) {
      const { file, problem } = await this.library.find(kind, url, LOCAL, 'reference');
      if (file) await this.#check(file);
      if (problem) this.problems.push({ file: path, message: problem });
      if (url.startsWith(ERROR_PAGES) && ERROR_PAGE_LIKE.test(url) && !ERROR_PAGE.test(url))
        this.warnings.push({
          file: path,
          message: 'warning: no status has this page. Name it as 404.njk or 4xx.njk.',
        });
    }
    return listed.length;
  }

  /** What a route names. Gives why it cannot be had, if that is so. */
  async checkNamed(id: string): Promise<string | undefined> {
    const { problem } = await this.library.find(
      this.library.site.store.kinds.template,
      id,
      LOCAL,
      'descriptor',
    );
    return problem;
  }

  /** The slots of a template and of all that it uses; `undefined` if they cannot all be known. */
  async slotsOf(file: SiteFile): Promise<ReadonlySet<string> | undefined> {
    const slots = new Set<string>();
    const family = new Map([[file.url, file]]);
    for (const member of family.values()) {
      const { template, uses } = await this.#check(member);
      const inHtml = template && htmlSlotsOf(template);
      if (!inHtml || template.dynamic) return undefined;
      for (const slot of [...template.slots, ...inHtml]) slots.add(slot);
      for (const used of uses) {
        if (!used) return undefined;
        family.set(used.url, used);
      }
    }
    return slots;
  }

  async #check(file: SiteFile): Promise<Checked> {
    const known = this.#checked.get(file.url);
    if (known) return known;
    const checked: Checked = { template: this.#compile(file), uses: [] };
    this.#checked.set(file.url, checked);
    const kind = this.library.site.store.kinds.template;
    for (const { name, optional, line } of checked.template?.dependencies ?? []) {
      const { file: used, problem } = await this.library.find(kind, name, file.url, 'include');
      if (problem && optional) continue;
      if (problem) this.problems.push({ file: file.path, line, message: problem });
      if (used) await this.#check(used);
      const doubt = used && (await this.#doubtAbout(used, name, file));
      if (doubt) this.warnings.push({ file: file.path, line, message: `warning: ${doubt}` });
      checked.uses.push(used);
    }
    return checked;
  }

  /** Nunjucks itself would take the root's file, where Viewgate takes the nearest. */
  async #doubtAbout(used: SiteFile, name: string, from: SiteFile): Promise<string | undefined> {
    const hidden = await this.library.hiddenBy(used, name, from);
    if (!hidden) return undefined;
    const spelling = (url: string): string => {
      const [start, end] = [from.url, url].map((each) => each.replace(/^\w+:/, '/')) as [string, string];
      return posix.relative(posix.dirname(start), end).replace(/^(?!\.\.\/)/, './');
    };
    const choices = `"${spelling(used.url)}" or "${spelling(hidden.url)}"`;
    return `"${name}" means ${used.path}, not ${hidden.path}. Write ${choices} to say which.`;
  }

  #checkContextNames({ contextNames, source }: Template, { path }: SiteFile): void {
    const { context, routes } = this.library.site.config;
    const known = [context, ...routes.map((route) => route.context)].flatMap(Object.keys);
    if (contextNames === 'all' || known.length === 0) return;
    for (const name of contextNames.filter((each) => !known.includes(each))) {
      const line =
        source.split('\n').findIndex((text) => text.includes('$context') && text.includes(name)) + 1;
      const message = `warning: no context is named "${name}".${suggestion(name, known)}`;
      this.warnings.push({ file: path, line: line || undefined, message });
    }
  }

  #compile(file: SiteFile): Template | undefined {
    const { store, engine } = this.library.site;
    try {
      const template = store.kinds.template.read(file);
      for (const { kind, name, line } of template.unknownNames) {
        const hint = kind === 'filter' ? suggestion(name, engine.filterNames) : '';
        this.problems.push({ file: file.path, line, message: `unknown ${kind} "${name}".${hint}` });
      }
      this.#checkContextNames(template, file);
      return template;
    } catch (error) {
      const { message, details } = asFailure(error, 'syntax');
      this.problems.push({ file: file.path, line: details.line, message: `syntax error: ${message}` });
      return undefined;
    }
  }
}
