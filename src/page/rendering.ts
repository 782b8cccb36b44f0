import type { PageNotes, RenderHost, TemplateRequest } from '../engine/types.js';
import type { ApiReply } from '../upstream/reply.js';
import type { Inputs } from './inputs.js';
import type { Incident, Rendered } from './rendered.js';
import type { Site } from './site.js';

const NO_INCIDENTS: readonly Incident[] = [];

/** Gives a slot's HTML during its parent's render, or `undefined` for the default content. */
export type FillSlot = (name: string, renderDefault: () => string) => Rendered | undefined;

/** What a template is rendered with. */
export interface Material {
  readonly model: unknown;
  /** The reply whose URLs the `href` filter resolves. */
  readonly reply: ApiReply | undefined;
  readonly fill: FillSlot;
}

/** The engine's host for one render of one template. */
export class Rendering implements RenderHost {
  readonly model: unknown;
  /** Those of the slots that the template really placed. */
  incidents = NO_INCIDENTS;
  placedCharacters = 0;

  constructor(
    private readonly site: Site,
    private readonly inputs: Inputs,
    readonly page: PageNotes,
    private readonly material: Material,
    readonly load: RenderHost['load'],
    readonly context: object | undefined,
  ) {
    this.model = material.model;
  }

  get request(): TemplateRequest {
    return this.inputs.read('request');
  }

  get hasSessions(): boolean {
    return this.site.access.hasSessions;
  }

  get user(): unknown {
    return this.inputs.read('user');
  }

  slot(name: string, renderDefault: () => string): string {
    const filled = this.material.fill(name, renderDefault);
    if (!filled) return renderDefault();
    if (filled.incidents.length > 0) this.incidents = [...new Set([...this.incidents, ...filled.incidents])];
    this.placedCharacters += filled.html.length;
    return filled.html;
  }

  href(url: string): string {
    const { inputs, material, site } = this;
    return site.mounts.href(url, material.reply ?? inputs.read('target'), inputs.read('entrance'));
  }

  asset(name: string): string {
    return this.inputs.read('entrance').prefix + this.site.options.assetUrl(name, this.inputs.reading);
  }
}
