import { suggestion } from '../config/problems.js';
import type { Transport } from '../page/choose-view.js';
import { diagnose, type Diagnosis } from './diagnosis.js';
import type { Redaction } from './redaction.js';
import type { SourceTexts } from './source-texts.js';
import type { Step, Trace } from './trace.js';

export interface NodeReport {
  readonly id: number;
  readonly address: string;
  /** The last part of its address. */
  readonly name: string;
  readonly view?: { readonly transport: string; readonly reason: string; readonly descriptor?: string };
  readonly template?: string;
  readonly cache?: string;
  readonly ms?: number;
  readonly model?: string;
  readonly source?: string;
  readonly load?: string;
  readonly problems: readonly Diagnosis[];
  readonly children: readonly NodeReport[];
}

const REASONS: Readonly<Record<Transport | 'generated', string>> = {
  inline: 'The reply carries it, as _view or _views',
  '@View.descriptor': 'The reply names it in @View.descriptor',
  Link: 'The reply names it in a Link header',
  'View-Template': 'The reply names a template in View-Template',
  route: 'A route in the configuration names it',
  discovery: "The API's discovery or OpenAPI document names it",
  generated: 'Nothing names a view, so a built-in one is used',
};

export function treeOf(trace: Trace, texts: SourceTexts, redaction: Redaction): NodeReport {
  const children = childrenByAddress(trace);
  const shown = (url: string | undefined): string | undefined => url && redaction.text(texts.nameOf(url));

  function describe(step: Step, parent?: Step): NodeReport {
    const { id, address, nodes, view, started, ms, unmatched } = step;
    const name = parent?.address ? address.slice(parent.address.length + 1) : address;
    if (unmatched) {
      const message = noSuchSlot(name, shown(unmatched.template.name) ?? '', unmatched.slots);
      const written = parent?.nodes.at(-1);
      const slot = written && {
        ...written,
        node: { at: [...written.node.at, 'slots', name], slots: new Map() },
      };
      const problem = diagnose({ kind: 'slot', message, details: {} }, slot, texts, redaction);
      return { id, address, name, problems: [problem], children: [] };
    }
    const [own, last] = [nodes.at(0), nodes.at(-1)];
    // The view of a source's reply begins after the node that names the source.
    const loaded = nodes.at(address === '' ? 0 : 1)?.descriptorUrl;
    return {
      id,
      address,
      name,
      view: view && {
        transport: view.transport,
        reason: REASONS[view.transport],
        descriptor: view.descriptor && shown(loaded ?? view.descriptor),
      },
      template: shown(started?.template.name ?? last?.node.template),
      cache: started?.cache,
      ms,
      model: started && redaction.model(started.model),
      source: shown(own?.node.source?.address),
      load: own?.node.load,
      problems: [...step.failures].map((failure) => diagnose(failure, last, texts, redaction)),
      children: (children.get(address) ?? []).map((child) => describe(child, step)),
    };
  }
  return describe(trace.stepAt(''));
}

export function noSuchSlot(name: string, template: string, slots: ReadonlySet<string>): string {
  const others = slots.size > 0 ? ` Its slots are ${[...slots].join(', ')}.` : ' It has no slots.';
  return `${template} has no slot "${name}".${suggestion(name, [...slots]) || others}`;
}

/** A fragment's trace lacks the steps above its slot, so a step's parent is the nearest that is there. */
function childrenByAddress({ steps }: Trace): Map<string, Step[]> {
  const children = new Map<string, Step[]>();
  for (const step of steps.values()) {
    // The elements of a slot array are started before it is known that the slot is not there.
    if (step.address === '' || (!step.unmatched && steps.get(step.address.replace(/:\d+$/, ''))?.unmatched))
      continue;
    let above = step.address;
    do above = above.slice(0, Math.max(0, above.lastIndexOf('/')));
    while (above !== '' && !steps.has(above));
    children.set(above, [...(children.get(above) ?? []), step]);
  }
  return children;
}
