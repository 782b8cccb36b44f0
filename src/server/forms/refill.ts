// Puts what was posted back into a hand-written form.
import { parse } from 'parse5';
import { CONTROL, isControl } from '../../formats/field-name.js';
import type { Field } from '../../formats/given-field.js';
import type { Problem } from '../../hypermedia/item.js';
import { fillControls } from './fill-controls.js';
import { controlKind, controlName, descendants, findForm } from './find-form.js';
import { markErrors } from './mark-errors.js';
import { PageEdits } from './page-edits.js';
import { MAX_REMADE_FIELDS, secretsAmong } from './posted-fields.js';
import { buttonNames, carryAdded, disableRemoved, enableTicked } from './scripted-fields.js';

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
  const page = parse(html, { sourceCodeLocationInfo: true });
  const form = findForm(page, fields, isTarget);
  const place = form?.element.sourceCodeLocation;
  if (!form || !place?.startTag) return undefined;

  const edits = new PageEdits(html);
  edits.prepend(form.element, notice);
  const isSecret = secretsAmong(fields);
  const passwords = new Set(
    descendants(page)
      .filter((each) => controlKind(each) === 'password')
      .map(controlName),
  );
  const mayKeep = (name: string): boolean =>
    isControl(name) || !(passwords.has(name) || isSecret(name) || USED_UP_NAME.test(name));
  const filling = fillControls(form.controls, fields, edits, mayKeep);
  if (filling.left.length > MAX_REMADE_FIELDS) return undefined;
  // A script had enabled these, and may again.
  const leftNames = new Set(filling.left.map(([name]) => name));
  const late = fillControls(
    form.disabled.filter((each) => leftNames.has(controlName(each))),
    filling.left,
    edits,
    mayKeep,
  );
  const senders = new Map([...filling.senders, ...enableTicked(late, edits)]);
  // The next press may be of another button.
  const buttons = buttonNames(form);
  const kept = fields.filter((field) => senders.has(field) || (!buttons.has(field[0]) && mayKeep(field[0])));
  carryAdded(form, kept, senders, edits);
  disableRemoved(form, filling, edits);
  markErrors(form, problem, edits);
  return {
    page: edits.slice(),
    form: edits.slice(place.startOffset, Math.max(place.startTag.endOffset, place.endOffset)),
  };
}
