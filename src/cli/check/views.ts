import { mistakeIn, positionOfKey } from '../../dev/json-lines.js';
import { messageOf } from '../../failure.js';
import { isObject, type Json } from '../../formats/json.js';
import { parseJson } from '../../formats/parse-json.js';
import { parseProfile } from '../../hypermedia/pod.js';
import { type Kind, textOf } from '../../store/kinds.js';
import type { Descriptor } from '../../vdp/descriptor.js';
import { LOCAL } from '../../vdp/identifier.js';
import { nodeSchema } from '../../vdp/node-schema.js';
import type { Library, SiteFile } from './library.js';
import { checkNode, type NodeContext } from './nodes.js';
import type { SiteProblem } from './problem.js';
import type { TemplateCheck } from './templates.js';

/** Checks descriptors and profiles, each once. */
export class ViewCheck {
  readonly problems: SiteProblem[] = [];
  readonly #checked = new Map<string, Descriptor | undefined>();

  constructor(
    private readonly library: Library,
    private readonly templates: TemplateCheck,
  ) {}

  /** What a route names. Gives why it cannot be had, if that is so. */
  async checkNamed(kind: Kind<unknown>, id: string): Promise<string | undefined> {
    const { file, problem } = await this.library.find(kind, id, LOCAL, 'reference');
    if (file && kind.name === 'profile') this.#checkProfile(file);
    else if (file) await this.#checkDescriptor(file, []);
    return problem;
  }

  /** The rest of `views.dir`. Gives how many files it has. */
  async checkAll(): Promise<number> {
    const kind = this.library.site.store.kinds.descriptor;
    const listed = this.library.list(kind);
    for (const { url, path } of listed) {
      const { file, problem } = await this.library.find(kind, url, LOCAL, 'reference');
      if (problem) this.problems.push({ file: path, message: problem });
      if (!file || this.#checked.has(path)) continue;
      if (path.endsWith('.pod.json') || isProfile(this.#parse(file))) this.#checkProfile(file);
      else await this.#checkDescriptor(file, []);
    }
    return listed.length;
  }

  #checkProfile(file: SiteFile): void {
    this.#checked.set(file.path, undefined);
    const json = this.#parse(file);
    if (json !== undefined && !isProfile(json)) {
      this.problems.push({ file: file.path, line: 1, message: 'not a POD profile' });
    }
  }

  /** `above` are the descriptors whose references led here. */
  async #checkDescriptor(file: SiteFile, above: readonly string[]): Promise<Descriptor | undefined> {
    if (this.#checked.get(file.path)) return this.#checked.get(file.path);
    const json = this.#parse(file);
    if (json === undefined) return undefined;
    const { library, templates } = this;
    const descriptor = library.site.store.kinds.descriptor.read(file);
    this.#checked.set(file.path, descriptor);
    const chain = [...above, file.path];
    const context: NodeContext = {
      library,
      templates,
      json,
      base: descriptor.base,
      chain,
      follow: (other) => this.#checkDescriptor(other, chain),
      report: (key, message) =>
        this.problems.push({ file: file.path, line: positionOfKey(textOf(file), key).line, message }),
    };
    for (const view of descriptor.views.values()) await checkNode(view, context);
    return descriptor;
  }

  #parse(file: SiteFile): Json | undefined {
    const text = textOf(file);
    try {
      return parseJson(text, this.library.site.config.limits.nesting);
    } catch (error) {
      const isSyntax = messageOf(error).startsWith('Invalid JSON');
      this.problems.push({ file: file.path, message: messageOf(error), ...(isSyntax && mistakeIn(text)) });
      return undefined;
    }
  }
}

/** POD asks so little that a descriptor could pass for it. */
function isProfile(json: Json | undefined): boolean {
  const isOfDescriptor = (key: string): boolean => key === 'views' || Object.hasOwn(nodeSchema.shape, key);
  return isObject(json) && !Object.keys(json).some(isOfDescriptor) && parseProfile(json) !== undefined;
}
