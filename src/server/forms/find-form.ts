// Finds the hand-written form of a page that a post came from.
import type { DefaultTreeAdapterTypes as Html } from 'parse5';
import { HTMX_POST_ATTRIBUTES } from '../../htmx/markup.js';
import { takeReserved } from '../../routing/reserved-query.js';

/** What was posted under each name. */
export type Entered = ReadonlyMap<string, readonly string[]>;

export interface Form {
  element: Html.Element;
  /** Those inside it, and those elsewhere that name it in `form`. */
  controls: Html.Element[];
}

const CONTROLS = new Set(['input', 'select', 'textarea', 'button']);
const TARGETS = ['formaction', ...HTMX_POST_ATTRIBUTES];
// These differ each time that a page is made.
const ONE_TIME_NAME = /csrf|xsrf|token|nonce|captcha|signature|timestamp/i;

/** `undefined` if none could have sent it. `isTarget` judges a form's URL as written. */
export function findForm(
  page: Html.Document,
  entered: Entered,
  isTarget: (url: string) => boolean,
): Form | undefined {
  const sent = new Map([...entered].map(([name, values]) => [name, new Set(values)]));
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
  return takeReserved(`${url.pathname}?${new URLSearchParams(lasting).toString()}`).url.replace(/\?$/, '');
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

function formsOf(page: Html.Document): Form[] {
  const elements = descendants(page);
  const forms = elements
    .filter(({ tagName }) => tagName === 'form')
    .map((element): Form => ({ element, controls: [] }));
  const byId = new Map(forms.toReversed().map((form) => [attribute(form.element, 'id'), form]));
  const around = new Map(forms.flatMap((form) => descendants(form.element).map((each) => [each, form])));
  for (const control of elements) {
    if (!CONTROLS.has(control.tagName) || attribute(control, 'disabled') !== undefined) continue;
    const id = attribute(control, 'form');
    (id === undefined ? around.get(control) : byId.get(id))?.controls.push(control);
  }
  return forms;
}

function targetsOf({ element, controls }: Form): string[] {
  const others = [element, ...controls].flatMap((each) =>
    TARGETS.flatMap((name) => attribute(each, name) ?? []),
  );
  return [attribute(element, 'action') ?? '', ...others];
}

/** Shared names count. A form with another hidden value is about another record, which a retry would overwrite. */
function likeness({ controls }: Form, sent: ReadonlyMap<string, ReadonlySet<string>>): number {
  let score = 0;
  for (const control of controls) {
    const name = attribute(control, 'name') ?? '';
    const values = sent.get(name);
    if (!values) continue;
    const value = attribute(control, 'value') ?? '';
    if (attribute(control, 'type')?.toLowerCase() !== 'hidden') score += 1;
    else if (values.has(value)) score += 2;
    // An empty one is for a script to fill in.
    else if (value !== '' && !ONE_TIME_NAME.test(name)) return 0;
  }
  return score;
}
