// Keeps what a script had done to a hand-written form, whose page knows nothing of it.
import type { DefaultTreeAdapterTypes as Html } from 'parse5';
import type { Field } from '../../formats/given-field.js';
import { escapeHtml } from '../../formats/html.js';
import { carriedMark } from './carried.js';
import type { Attribution } from './fill-controls.js';
import {
  attribute,
  controlKind,
  controlName,
  descendants,
  type Form,
  isInDisabledFieldset,
} from './find-form.js';
import type { PageEdits } from './page-edits.js';

const MAY_SEND_NOTHING = new Set(['button', 'checkbox', 'radio', 'file']);

export function hiddenInput([name, value]: Field): string {
  return `<input type="hidden" name="${escapeHtml(name)}" value="${escapeHtml(value)}">`;
}

/** Gives the form each field that none of its controls sent, in the order in which they were posted. */
export function carryAdded(
  { element }: Form,
  fields: Field[],
  senders: Attribution['senders'],
  edits: PageEdits,
): void {
  const inside = new Set(descendants(element));
  const sentNames = new Set([...senders.keys()].map(([name]) => name));
  let waiting = '';
  for (const field of fields) {
    const sender = senders.get(field);
    if (!sender) {
      waiting += hiddenInput(field) + (sentNames.has(field[0]) ? '' : hiddenInput(carriedMark(field)));
    } else if (waiting !== '' && inside.has(sender)) {
      edits.before(sender, waiting);
      waiting = '';
    }
  }
  edits.append(element, waiting);
}

/** The names under which its buttons tell that they were pressed. */
export function buttonNames({ controls, disabled }: Form): ReadonlySet<string> {
  const buttons = [...controls, ...disabled].filter((each) => controlKind(each) === 'button');
  return new Set(
    buttons.flatMap((button) => {
      const name = controlName(button);
      const isImage = attribute(button, 'type')?.toLowerCase() === 'image';
      return isImage ? [name, ...['x', 'y'].map((axis) => (name ? `${name}.${axis}` : axis))] : name;
    }),
  );
}

/** Lets the boxes that a script had enabled send their own fields. A hidden field could not be unticked. */
export function enableTicked({ senders }: Attribution, edits: PageEdits): [Field, Html.Element][] {
  const boxes = [...senders].filter(
    ([, control]) => controlKind(control) === 'checkbox' && !isInDisabledFieldset(control),
  );
  for (const [, box] of boxes) edits.setAttribute(box, 'disabled', undefined);
  return boxes;
}

/** A script had taken these out of a list, and they must not come back into it. */
export function disableRemoved({ controls }: Form, { senders }: Attribution, edits: PageEdits): void {
  const used = new Set(senders.values());
  const sentNames = new Set([...used].map(controlName));
  for (const control of controls) {
    const isListed = sentNames.has(controlName(control)) || /\[\d*\]/.test(controlName(control));
    const alwaysSends =
      controlKind(control) === 'select' ? hasOneChoice(control) : !MAY_SEND_NOTHING.has(controlKind(control));
    if (isListed && alwaysSends && !used.has(control)) edits.setAttribute(control, 'disabled', '');
  }
}

function hasOneChoice(select: Html.Element): boolean {
  const first = descendants(select).find(({ tagName }) => tagName === 'option');
  return attribute(select, 'multiple') === undefined && !!first && attribute(first, 'disabled') === undefined;
}
