// Finds the hand-written form of a page that a post came from.
import type { DefaultTreeAdapterTypes as Html } from 'parse5';
import type { Field } from '../../formats/given-field.js';
import { withoutLastSlash } from '../../formats/url.js';
import { HTMX_WRITE_ATTRIBUTES } from '../../htmx/markup.js';
import { takeReserved } from '../../routing/reserved-query.js';

export interface Form {
  element: Html.Element;
  /** Those inside it, and those elsewhere that name it in `form`. */
  controls: Html.Element[];
  /** More of them, which send nothing as the page is written. */
  disabled: Html.Element[];
}

const CONTROLS = new Set(['input', 'select', 'textarea', 'button']);
const TARGETS = ['formaction', ...HTMX_WRITE_ATTRIBUTES];
// These differ each time that a page is made.
const ONE_TIME_NAME = /csrf|xsrf|token|nonce|captcha|signature|timestamp/i;

/** `undefined` if none could have sent it. `isTarget` judges a form's URL as written. */
export function findForm(
  page: Html.Document,
  fields: readonly Field[],
  isTarget: (url: string) => boolean,
): Form | undefined {
  const sent = new Map<string, Set<string>>();
  for (const [name, value] of fields) sent.set(name, (sent.get(name) ?? new Set<string>()).add(value));
  const scored = formsOf(page)
    .filter((form) => targetsOf(form).some(isTarget))
    .map((form) => ({ form, score: likeness(form, sent) }));
  return scored.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score)[0]?.form;
}

/** What stays the same about a form's URL, as written in the page at `base`. */
export function addressOf(written: string, base: string): string | undefined {
  const url = URL.parse(written, `http://site${base}`);
  if (!url) return undefined;
  const lasting = [...url.searchParams].filter(([name]) => !ONE_TIME_NAME.test(name));
  // The post may have come by a redirect that added a slash.
  return takeReserved(
    `${withoutLastSlash(url.pathname)}?${new URLSearchParams(lasting).toString()}`,
  ).url.replace(/\?$/, '');
}

export function descendants(parent: Html.ParentNode, found: Html.Element[] = []): Html.Element[] {
  for (const node of parent.childNodes) {
    if (!('tagName' in node)) continue;
    found.push(node);
    descendants(node, found);
  }
  return found;
}

export function attribute(element: Html.Element, name: string): string | undefined {
  return element.attrs.find((each) => each.name === name)?.value;
}

export function controlName(control: Html.Element): string {
  return attribute(control, 'name') ?? '';
}

/** An input's type, or else the tag; `button` for every kind of button. */
export function controlKind(control: Html.Element): string {
  const kind =
    control.tagName === 'input' ? (attribute(control, 'type')?.toLowerCase() ?? 'text') : control.tagName;
  return ['submit', 'image', 'reset'].includes(kind) ? 'button' : kind;
}

export function formsOf(page: Html.Document): Form[] {
  const elements = descendants(page);
  const forms = elements
    .filter(({ tagName }) => tagName === 'form')
    .map((element): Form => ({ element, controls: [], disabled: [] }));
  const byId = new Map(forms.toReversed().map((form) => [attribute(form.element, 'id'), form]));
  const around = new Map(forms.flatMap((form) => descendants(form.element).map((each) => [each, form])));
  for (const control of elements) {
    if (!CONTROLS.has(control.tagName)) continue;
    const id = attribute(control, 'form');
    const form = id === undefined ? around.get(control) : byId.get(id);
    form?.[isDisabled(control) ? 'disabled' : 'controls'].push(control);
  }
  return forms;
}

function isDisabled(control: Html.Element): boolean {
  return attribute(control, 'disabled') !== undefined || isInDisabledFieldset(control);
}

export function isInDisabledFieldset(control: Html.Element): boolean {
  for (let node = control.parentNode; node && 'tagName' in node; node = node.parentNode) {
    if (node.tagName === 'legend') return false;
    if (node.tagName === 'fieldset' && attribute(node, 'disabled') !== undefined) return true;
  }
  return false;
}

function targetsOf({ element, controls, disabled }: Form): string[] {
  const others = [element, ...controls, ...disabled].flatMap((each) =>
    TARGETS.flatMap((name) => attribute(each, name) ?? []),
  );
  return [attribute(element, 'action') ?? '', ...others];
}

/** Shared names count. A form with another hidden value is about another record, which a retry would overwrite. */
function likeness({ controls, disabled }: Form, sent: ReadonlyMap<string, ReadonlySet<string>>): number {
  let score = 0;
  for (const control of [...controls, ...disabled]) {
    const name = controlName(control);
    const values = sent.get(name);
    if (!values) continue;
    const value = attribute(control, 'value') ?? '';
    if (controlKind(control) !== 'hidden') score += 1;
    else if (values.has(value)) score += 2;
    // An empty one is for a script to fill in.
    else if (value !== '' && !ONE_TIME_NAME.test(name) && !isDisabled(control)) return 0;
  }
  return score;
}
