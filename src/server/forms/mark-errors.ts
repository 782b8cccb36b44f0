import type { DefaultTreeAdapterTypes as Html } from 'parse5';
import { escapeHtml } from '../../formats/html.js';
import type { Problem } from '../../hypermedia/item.js';
import { attribute, controlKind, controlName, type Form } from './find-form.js';
import type { PageEdits } from './page-edits.js';
import { messagesFor } from './posted-fields.js';

/** Puts each of the API's messages after the control of a hand-written form that it is about. */
export function markErrors({ controls }: Form, problem: Problem, edits: PageEdits): void {
  const shown = controls.filter(
    (each) => controlName(each) !== '' && !['hidden', 'button'].includes(controlKind(each)),
  );
  for (const [control, message] of messagesFor(shown, controlName, problem)) {
    const isChoice =
      ['checkbox', 'radio'].includes(controlKind(control)) && !controlName(control).includes('[][');
    const last =
      (isChoice && shown.findLast((each) => controlName(each) === controlName(control))) || control;
    const id = `vg-wrong-${crypto.randomUUID().slice(0, 8)}`;
    edits.setAttribute(control, 'aria-invalid', 'true');
    edits.setAttribute(
      control,
      'aria-describedby',
      `${attribute(control, 'aria-describedby') ?? ''} ${id}`.trim(),
    );
    edits.after(endOfField(last), `<small class="vg-wrong" id="${id}">${escapeHtml(message)}</small>`);
  }
}

/** A message goes after a label that is around its control or follows it. */
function endOfField(control: Html.Element): Html.Element {
  const { parentNode: parent } = control;
  if (parent && 'tagName' in parent && parent.tagName === 'label') return parent;
  const siblings = parent?.childNodes.filter((node) => 'tagName' in node) ?? [];
  const next = siblings[siblings.indexOf(control) + 1];
  const id = attribute(control, 'id');
  return id !== undefined && next?.tagName === 'label' && attribute(next, 'for') === id ? next : control;
}
