import type { Template } from '../engine/types.js';
import type { Failure } from '../failure.js';
import type { Transport, ViewChoice } from '../page/choose-view.js';
import type { Inspector, RenderedNode, StartedNode } from '../page/inspector.js';
import type { ViewNode } from '../vdp/descriptor.js';
import type { WrittenNode } from './diagnosis.js';

/** What happened at one address of a page's tree. */
export interface Step {
  /** Unique within the page. */
  readonly id: number;
  readonly address: string;
  /** The node as its parent has it, then whatever a reference or a source led to. */
  readonly nodes: WrittenNode[];
  readonly failures: Set<Failure>;
  view?: { readonly transport: Transport | 'generated'; readonly descriptor: string | undefined };
  started?: StartedNode;
  /** Absent if the render failed. */
  ms?: number;
  /** The parent's template, which has no such slot, and the slots that it has. */
  unmatched?: { readonly template: Template; readonly slots: ReadonlySet<string> };
}

/** Records how one page is made, and changes nothing in it. */
export class Trace implements Inspector {
  readonly steps = new Map<string, Step>();

  stepAt(address: string): Step {
    const step = this.steps.get(address) ?? { id: this.steps.size, address, nodes: [], failures: new Set() };
    this.steps.set(address, step);
    return step;
  }

  viewChosen(address: string, choice: ViewChoice | undefined): void {
    const descriptor = choice && 'url' in choice ? choice.url : undefined;
    this.stepAt(address).view = { transport: choice?.transport ?? 'generated', descriptor };
  }

  nodeReached(address: string, node: ViewNode, descriptorUrl: string): void {
    this.stepAt(address).nodes.push({ node, descriptorUrl });
  }

  nodeStarted(node: StartedNode): void {
    this.stepAt(node.address).started = node;
  }

  nodeRendered({ address, ms, html }: RenderedNode): string {
    this.stepAt(address).ms = ms;
    return html;
  }

  nodeFailed(address: string, failure: Failure): string | undefined {
    this.stepAt(address).failures.add(failure);
    return undefined;
  }

  slotUnmatched(address: string, template: Template, slots: ReadonlySet<string>): void {
    this.stepAt(address).unmatched = { template, slots };
  }
}
