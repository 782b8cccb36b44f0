// Finds what each control of a hand-written form sent, and how to make it send that again.
import type { DefaultTreeAdapterTypes as Html } from 'parse5';
import type { Field } from '../../formats/given-field.js';
import { escapeHtml } from '../../formats/html.js';
import { groupBy } from '../../group-by.js';
import { attribute, controlName, descendants, controlKind } from './find-form.js';
import type { PageEdits } from './page-edits.js';
import { Unclaimed } from './unclaimed.js';

export interface Attribution {
  /** The control that sent each field. */
  senders: ReadonlyMap<Field, Html.Element>;
  /** The fields that none of them sent. */
  left: Field[];
}

/** `mayKeep` says whether a value may be put back where nobody sees it. */
export function fillControls(
  controls: readonly Html.Element[],
  fields: readonly Field[],
  edits: PageEdits,
  mayKeep: (name: string) => boolean,
): Attribution {
  const byName = groupBy(controls, controlName);
  const unclaimed = new Unclaimed(fields, new Set(byName.keys()));
  const twinOf = (control: Html.Element): string =>
    JSON.stringify([attribute(control, 'name'), attribute(control, 'value')]);
  const twins = groupBy(controls, twinOf);

  function fill(control: Html.Element, name: string): (Field | undefined)[] {
    const kind = controlKind(control);
    const own = attribute(control, 'value');
    if (kind === 'select') return fillSelect(control, name, unclaimed, edits);
    if (kind === 'button') return [unclaimed.claim(name, own ?? '')];
    if (kind === 'checkbox' || kind === 'radio') {
      // Of the equal boxes in a list's rows, only its place tells which was ticked.
      const mayBeTicked = twins.get(twinOf(control))?.length === 1 || unclaimed.isNext(name, own ?? 'on');
      const field = mayBeTicked ? unclaimed.claim(name, own ?? 'on') : undefined;
      edits.setAttribute(control, 'checked', field && '');
      return [field];
    }
    const unchanged = kind === 'hidden' ? unclaimed.claim(name, own ?? '') : undefined;
    const field = unchanged ?? unclaimed.claim(name);
    if (!field || unchanged || kind === 'password' || kind === 'file') return [field];
    if (kind === 'textarea') edits.setContent(control, `\n${escapeHtml(field[1])}`);
    else if (kind !== 'hidden' || (!own && mayKeep(name))) edits.setAttribute(control, 'value', field[1]);
    return [field];
  }

  const senders = new Map<Field, Html.Element>();
  for (const control of controls) {
    const name = attribute(control, 'name');
    for (const field of name ? fill(control, name) : []) if (field) senders.set(field, control);
  }
  return { senders, left: unclaimed.left };
}

function fillSelect(
  select: Html.Element,
  name: string,
  unclaimed: Unclaimed,
  edits: PageEdits,
): (Field | undefined)[] {
  const isMultiple = attribute(select, 'multiple') !== undefined;
  const only = isMultiple ? undefined : unclaimed.claim(name);
  const options = descendants(select).filter(({ tagName }) => tagName === 'option');
  const chosen = options.map((option) => {
    const text = option.childNodes.map((node) => ('value' in node ? node.value : '')).join('');
    const value = attribute(option, 'value') ?? text.replace(/[ \t\n\f\r]+/g, ' ').replace(/^ | $/g, '');
    const field = isMultiple ? unclaimed.claim(name, value) : only?.[1] === value ? only : undefined;
    edits.setAttribute(option, 'selected', field && '');
    return field;
  });
  if (!only || chosen.includes(only)) return chosen;
  // A script had added the option.
  const value = escapeHtml(only[1]);
  edits.append(select, `<option value="${value}" selected>${value}</option>`);
  return [only];
}
