import { isObject, type Json, type JsonObject, member, stringifyJson } from '../../formats/json.js';
import type { Schema } from '../description.js';
import type { References } from './references.js';
import { isModest, lastIn, listIn, proseIn } from './values.js';

export type Choices = NonNullable<Schema['choices']>;

const LABEL_KEYS = ['x-enumNames', 'x-enum-varnames', 'x-enum-descriptions', 'x-enumDescriptions'];
const MAX_LABEL = 80;
/** How drf-spectacular lists a field's choices in its description. */
const LABEL_LINE = /^\* `([^`\n]*)` - (.*)$/gm;
const FILLER = 'An enumeration.';

/** The values that every layer allows, without `null`; `undefined` if none lists any. */
export function choicesOf(layers: readonly JsonObject[], references: References): Choices | undefined {
  let values: Map<string, Json> | undefined;
  const labels = new Map<string, string>();
  for (const layer of layers) {
    const listed = layer.const === undefined ? listIn(layer.enum) : [layer.const];
    if (listed.length === 0) continue;
    references.spend(listed.length);
    const own = new Map<string, Json>();
    for (const [index, value] of listed.entries()) {
      if (value === null || !isModest(value)) continue;
      const key = stringifyJson(value);
      if (typeof value === 'object') references.spend(key.length);
      own.set(key, value);
      const label = labelIn(layer, value, index);
      if (label !== undefined) labels.set(key, label);
    }
    const shared = values && [...own].filter(([key]) => values?.has(key));
    values = shared?.length ? new Map(shared) : own;
  }
  if (!values?.size) return undefined;
  const choices = [...values].map(([key, value]) => labelled(value, labels.get(key)));
  return withDescribedLabels(choices, layers);
}

export function labelled(value: Json, label: string | undefined): Choices[number] {
  return label === undefined ? { value } : { value, label };
}

export function labelFrom(written: Json | undefined): string | undefined {
  const text = proseIn(written);
  return text !== undefined && text.length <= MAX_LABEL ? text : undefined;
}

export function withDescribedLabels(choices: Choices, layers: readonly JsonObject[]): Choices {
  const lines = layers.flatMap(({ description }) =>
    typeof description === 'string' ? [...description.matchAll(LABEL_LINE)] : [],
  );
  if (lines.length === 0) return choices;
  const labels = new Map(lines.map(([, value, label]) => [value, proseIn(label)]));
  return choices.map(({ value, label }) => labelled(value, label ?? labels.get(plainText(value))));
}

/** The description, less what says nothing and what only lists the choices. */
export function descriptionOf(layers: readonly JsonObject[], hasChoices: boolean): string | undefined {
  return lastIn(layers, 'description', (written) => {
    const text = proseIn(
      hasChoices && typeof written === 'string' ? written.replace(LABEL_LINE, '') : written,
    );
    return text === FILLER ? undefined : text;
  });
}

function labelIn(layer: JsonObject, value: Json, index: number): string | undefined {
  for (const key of LABEL_KEYS) {
    const labels = layer[key];
    const label = labelFrom(isObject(labels) ? member(labels, plainText(value)) : listIn(labels)[index]);
    if (label !== undefined) return label;
  }
  return undefined;
}

function plainText(value: Json): string {
  return typeof value === 'string' ? value : stringifyJson(value);
}
