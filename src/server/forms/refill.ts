// Puts what was posted back into a hand-written form.
import { type DefaultTreeAdapterTypes as Html, parse } from 'parse5';
import { CONTROL, isControl } from '../../formats/field-name.js';
import type { Field } from '../../formats/given-field.js';
import { escapeHtml } from '../../formats/html.js';
import type { Problem } from '../../hypermedia/item.js';
import { carriedMark } from './carried.js';
import { type Attribution, fillControls } from './fill-controls.js';
import { attribute, descendants, findForm, type Form, controlKind } from './find-form.js';
import { PageEdits } from './page-edits.js';
import { messagesFor, secretsAmong } from './posted-fields.js';

/** A page with one of its forms filled in. */
export interface Refilled {
  page: string;
  /** That form alone. */
  form: string;
}

/** Why a form was refused. `notice` is HTML for the top of it. */
interface Verdict {
  problem: Problem;
  notice: string;
}

const USED_UP_NAME = /csrf|xsrf|nonce|captcha|turnstile/i;

/** `undefined` if no form of the page could have sent `posted`. `isTarget` judges a form's URL as written. */
export function refill(
  html: string,
  posted: readonly Field[],
  isTarget: (url: string) => boolean,
  { problem, notice }: Verdict,
): Refilled | undefined {
  const fields = posted
    .filter(([name]) => name !== CONTROL.page && name !== CONTROL.carried)
    // As the page's parser reads line breaks.
    .map(([name, value]): Field => [name, value.replaceAll('\r\n', '\n')]);
  const form = findForm(parse(html, { sourceCodeLocationInfo: true }), fields, isTarget);
  const place = form?.element.sourceCodeLocation;
  if (!form || !place?.startTag) return undefined;

  const edits = new PageEdits(html);
  edits.prepend(form.element, notice);
  const isSecret = secretsAmong(fields);
  const passwords = new Set(form.disabled.filter((each) => controlKind(each) === 'password').map(nameOf));
  const mayKeep = (name: string): boolean =>
    isControl(name) || !(passwords.has(name) || isSecret(name) || USED_UP_NAME.test(name));
  const filling = fillControls(form.controls, fields, edits, mayKeep);
  // A script had enabled these, and may again.
  const leftNames = new Set(filling.left.map(([name]) => name));
  fillControls(
    form.disabled.filter((each) => leftNames.has(nameOf(each))),
    filling.left,
    edits,
    mayKeep,
  );
  carry(
    form,
    fields.filter((field) => filling.senders.has(field) || mayKeep(field[0])),
    filling,
    edits,
  );
  markErrors(form, problem, edits);
  return {
    page: edits.slice(),
    form: edits.slice(place.startOffset, Math.max(place.startTag.endOffset, place.endOffset)),
  };
}

export function hiddenInput([name, value]: Field): string {
  return `<input type="hidden" name="${escapeHtml(name)}" value="${escapeHtml(value)}">`;
}

/** Gives the form each field that none of its controls sent, in the order in which they were posted. */
function carry({ element }: Form, fields: Field[], { senders }: Attribution, edits: PageEdits): void {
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

function markErrors({ controls }: Form, problem: Problem, edits: PageEdits): void {
  const shown = controls.filter(
    (each) => nameOf(each) !== '' && !['hidden', 'button'].includes(controlKind(each)),
  );
  for (const [control, message] of messagesFor(shown, nameOf, problem)) {
    const isChoice = ['checkbox', 'radio'].includes(controlKind(control)) && !nameOf(control).includes('[][');
    const last = (isChoice && shown.findLast((each) => nameOf(each) === nameOf(control))) || control;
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

function nameOf(control: Html.Element): string {
  return attribute(control, 'name') ?? '';
}
