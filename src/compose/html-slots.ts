// HTML's `<slot name>` as an insertion point (VDP section 6.1), filled once its template has rendered.
import { randomInt } from 'node:crypto';
import type { RenderHost, Template } from '../engine/types.js';
import { Failure } from '../failure.js';
import type { Page } from '../page/page.js';
import type { Incident, Rendered } from '../page/rendered.js';
import type { FillSlot, Material } from '../page/rendering.js';
import type { Loaded } from '../page/templates.js';
import { type SlotElement, slotElementsIn } from './slot-elements.js';

const TEMPLATE_CODE = /\{#[^]*?(?:#\}|$)|\{\{[^]*?(?:\}\}|$)|\{%[^]*?(?:%\}|$)/g;
const COMPUTED = '{}';
const SLOT_TAG = /<\/?slot/gi;
// Added to the tags in a child's output while its parent's are looked for. Digits, so that filters leave it alone.
const DISGUISE = `-${randomInt(2 ** 47)}`;

const namesByTemplate = new WeakMap<Template, ReadonlySet<string>>();

/** The names of a template's `<slot>` elements; `undefined` if it computes one. */
export function htmlSlotsOf(template: Template): ReadonlySet<string> | undefined {
  let names = namesByTemplate.get(template);
  if (!names) {
    const markup = /<slot/i.test(template.source) ? template.source.replace(TEMPLATE_CODE, COMPUTED) : '';
    names = new Set(slotElementsIn(markup).map(({ name }) => (name.includes(COMPUTED) ? COMPUTED : name)));
    namesByTemplate.set(template, names);
  }
  return names.has(COMPUTED) ? undefined : names;
}

/** Whether a `<slot>` element may take the slot. Where a `{% slot %}` or a block has its name, none does. */
export function mayUseHtmlSlot({ family }: Loaded, name: string): boolean {
  for (const template of family) if (template.slots.has(name)) return false;
  for (const template of family)
    if (template.dynamic || (htmlSlotsOf(template)?.has(name) ?? true)) return true;
  return false;
}

/** Renders a template, then fills those of its own `<slot>` elements that have one of the `names`. */
export function renderWithHtmlSlots(
  page: Page,
  template: Template,
  material: Material,
  load: RenderHost['load'],
  names: readonly string[],
): Rendered {
  const unplaced = new Set(names);
  const fill: FillSlot = (name, renderDefault) => {
    unplaced.delete(name);
    const child = material.fill(name, renderDefault);
    return child && { ...child, html: child.html.replace(SLOT_TAG, `$&${DISGUISE}`) };
  };
  const own = page.renderOnce(template, { ...material, fill }, load);
  let room = page.config.limits.renderBytes;
  const fillElement: FillSlot = (name, renderDefault) => {
    const child = material.fill(name, renderDefault);
    // The engine has not seen these, and a loop can repeat a large one.
    if ((room -= child?.html.length ?? 0) >= 0) return child;
    const message = `The slots are larger than limits.renderBytes (${page.config.limits.renderBytes})`;
    throw new Failure('budget', message, { url: template.name });
  };
  return page.budget.timed(() => {
    const isOpen = unplaced.size > 0 && /<slot/i.test(own.html);
    const elements = isOpen ? slotElementsIn(own.html).filter(({ name }) => unplaced.has(name)) : [];
    const { html, incidents } = replaceElements(own, elements, fillElement);
    return { html: html.replaceAll(DISGUISE, ''), incidents };
  });
}

function replaceElements(own: Rendered, elements: readonly SlotElement[], fill: FillSlot): Rendered {
  const incidents = new Set<Incident>(own.incidents);
  // Default content may have slots of its own, which are the elements from `first` on.
  const between = (from: number, to: number, first: number): string => {
    let [html, at] = ['', from];
    for (let index = first; index < elements.length; index++) {
      const { name, start, contentStart, contentEnd, end } = elements[index] as SlotElement;
      if (start >= to) break;
      const child = start < at ? undefined : fill(name, () => between(contentStart, contentEnd, index + 1));
      if (!child) continue;
      for (const incident of child.incidents) incidents.add(incident);
      html += own.html.slice(at, start) + child.html;
      at = end;
    }
    return html + own.html.slice(at, to);
  };
  return { html: between(0, own.html.length, 0), incidents: [...incidents] };
}
