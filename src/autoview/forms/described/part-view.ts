// Draws what has been laid out, and notes in the plan what each control begins with.
import { digestOf } from '../../../formats/given-field.js';
import { viewControl } from '../control-view.js';
import { asEntered, fieldAround, type FieldView } from '../field-view.js';
import type { GroupView, PartView } from '../form.js';
import { withSearch } from '../search.js';
import { type FormContext, settle } from '../settle.js';
import { untouchedTexts } from '../untouched.js';
import { rowCommand } from './entries.js';
import { type Laid, ownName } from './layout.js';
import type { PlanStep } from './plan.js';
import { idOf, rowSelect, variantSelect } from './steering.js';
import { inWords, joinedLabel } from './wording.js';

export interface Drawn {
  readonly step: PlanStep;
  readonly parts: PartView[];
  /** The same for a template that knows no groups: each label says where its field is. */
  readonly fields: FieldView[];
}

export interface Drawing extends FormContext {
  readonly messages: ReadonlyMap<Laid, string>;
}

const UTC = /^(?:Z|[-+]00:?00)$/;

/** `outer` is the label of what holds it. A `bare` group has no box and legend of its own. */
export async function drawPart(laid: Laid, form: Drawing, outer?: string, isBare = false): Promise<Drawn> {
  const { parameter, key, name, isChanged, chosen } = laid;
  const {
    parts,
    value: given,
    cleared,
    isDemanded,
    isAssumed,
    separator,
    description,
    place,
    path,
  } = parameter;
  const step = {
    key,
    given,
    cleared,
    isDemanded,
    isAssumed,
    separator,
    isSpread: place === 'others' || path?.length === 0,
  };
  if (parameter.type === 'hidden') return { step, parts: [], fields: [] };
  if (!parts) return drawControl(laid, step, form, outer);
  const id = idOf(parts.kind === 'variants' ? ownName(name, 'variants') : `${name} group`, form);
  const label = isBare && parts.kind === 'group' ? outer : joinedLabel(outer, laid.label);
  // A row, or a variant that is no group, has the label of what holds it already.
  const outerOf = (part: Laid): string | undefined =>
    parts.kind === 'group' || (parts.kind === 'variants' && !isBare && part.parameter.type === 'group')
      ? label
      : outer;
  const inner = await Promise.all(
    laid.parts.map((each) => drawPart(each, form, outerOf(each), parts.kind === 'variants')),
  );
  const error = form.messages.get(laid);
  const group: GroupView = {
    control: 'group',
    id,
    label: laid.label,
    description,
    error,
    parts: inner.flatMap((each) => each.parts),
  };
  const fields = inner.flatMap((each) => each.fields);
  let own: Partial<PlanStep> = {};
  if (parts.kind === 'variants') {
    const select = variantSelect(laid, parts, form);
    group.parts.unshift({ ...select, labelWord: { key: 'variant' } });
    fields.unshift({ ...select, label: joinedLabel(isBare ? outer : label, select.label) });
    // The variant that the item has holds its value itself.
    const held = isChanged || chosen === undefined ? given : undefined;
    own = { name: select.name, drawn: chosen?.toString(), isChanged, given: held };
  } else if (parts.kind === 'rows') {
    group.parts = inner.map((row, at) => asRow(row, `${id}-${at}`, rowCommand('remove', name, String(at))));
    if (inner.length < parts.most) group.add = rowCommand('add', name);
    fields.push(rowSelect(laid, group, label ?? '', form));
    own = { name, isChanged };
  }
  const [first] = fields;
  if (first && error) fields[0] = { ...first, error: [error, first.error ?? []].flat().join(' ') };
  const isBoxed = !isBare || parts.kind === 'rows' || error !== undefined;
  return {
    step: { ...step, ...own, kind: parts.kind, parts: inner.map((each) => each.step) },
    parts: isBoxed
      ? fields.length > 0
        ? [isBare ? { ...group, label: undefined } : group]
        : []
      : group.parts,
    fields,
  };
}

async function drawControl(
  laid: Laid,
  step: PlanStep,
  form: Drawing,
  outer: string | undefined,
): Promise<Drawn> {
  const { name, label, entry } = laid;
  const { shown, value: given, sentAs, zone, description } = laid.parameter;
  const start = shown ?? given;
  const offset = zone && !UTC.test(zone) ? `UTC${zone}` : undefined;
  const help = offset && description ? `${description} (${offset})` : (description ?? offset);
  const declared = { ...inWords(laid.parameter), label, value: start, description: help };
  // What had controls of its own has none if the item has outgrown them since.
  const typed = entry?.texts ? entry.typed : entry?.value;
  const settled = await settle(declared, entry?.isTouched ? typed : start, [], form, name);
  const wire = { name, isJson: true };
  const untouched = viewControl(settled.parameter, start, wire);
  const digest = digestOf(untouchedTexts(untouched, settled.parameter));
  const texts = entry?.isTouched && untouched.values.length > 0 ? entry.texts : undefined;
  const field = Object.assign(
    fieldAround(asEntered(untouched, settled, wire, texts), settled, idOf(name, form)),
    {
      error: form.messages.get(laid),
      isUtc: zone !== undefined && UTC.test(zone),
    },
  );
  // No field may come after a large file, and an upload has no use for the one that stands for an empty list.
  if (sentAs === 'upload') field.before = [];
  // A value that no time control could hold is typed whole, with its zone.
  const isTime = untouched.type === 'time' || untouched.type === 'datetime-local';
  const conversion =
    untouched.control === 'textarea' && untouched.name.endsWith(':json') ? undefined : sentAs;
  return {
    step: { ...step, name, digest, sentAs: conversion, zone: isTime ? zone : undefined },
    parts: withSearch(step.isSpread ? { ...field, labelWord: { key: 'others' } } : field, settled.search),
    fields: withSearch(outer ? { ...field, label: joinedLabel(outer, label) } : field, settled.search),
  };
}

function asRow({ parts }: Drawn, id: string, remove: string): GroupView {
  const [only] = parts;
  return only?.control === 'group' && !only.add
    ? { ...only, remove }
    : { control: 'group', id, label: undefined, parts, remove };
}
