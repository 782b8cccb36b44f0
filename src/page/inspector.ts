import type { Template } from '../engine/types.js';
import type { Failure } from '../failure.js';
import type { CacheResult } from '../telemetry/meter.js';
import type { ViewNode } from '../vdp/descriptor.js';
import type { ViewChoice } from './choose-view.js';

/** Watches one page being made, for `--dev` and `viewgate check`. An `address` is `''` for the root. */
export interface Inspector {
  /** The view for the page's reply, or for a source's. With no choice it is generated. */
  viewChosen(address: string, choice: ViewChoice | undefined): void;
  /** Called in the order of the descriptor, and again for what a reference or a source turns out to stand for. */
  nodeReached(address: string, node: ViewNode, descriptorUrl: string): void;
  /** Its template is about to be rendered, which may fail. */
  nodeStarted(node: StartedNode): void;
  /** Gives the HTML to use in place of the node's. */
  nodeRendered(node: RenderedNode): string;
  /** Gives HTML to show in place of a part that failed and has no `x-fallback`, or `undefined` for the usual. */
  nodeFailed(address: string, failure: Failure): string | undefined;
  slotUnmatched(address: string, template: Template, slots: ReadonlySet<string>): void;
}

export interface StartedNode {
  readonly address: string;
  readonly template: Template;
  readonly cache: CacheResult;
  readonly model: unknown;
}

export interface RenderedNode {
  readonly address: string;
  readonly ms: number;
  readonly html: string;
}
