import { costOf } from '../../autoview/budget.js';
import { refusal } from '../../failure.js';
import { type FieldName, type FieldType, parseFieldName } from '../../formats/field-name.js';
import type { Field } from '../../formats/given-field.js';
import { type Json, type JsonObject, objectFrom } from '../../formats/json.js';
import type { Problem } from '../../hypermedia/item.js';
import { asText } from '../../hypermedia/members.js';
import { MAX_FORM_VALUES, readTyped, tooManyValues } from './typed-value.js';

/** A value under construction. Maps keep any key as plain data. */
type Tree = Json | Tree[] | Branch;
type Branch = Map<string, Tree>;

const MAX_DEPTH = 32;
// A list in JSON can ask for a long name to be repeated.
const MAX_REPEATED_CHARACTERS = 1024 * 1024;
const MAX_ERRORS = 50;
const MAX_NAME_SHOWN = 100;

/** The fields as one object, with the types, lists and nesting that their names ask for. */
export function toObject(fields: readonly Field[], read = typedValue): JsonObject {
  const root: Branch = new Map();
  let values = 0;
  for (const [written, text] of fields) {
    const name = parseFieldName(written);
    if (name.path.length > MAX_DEPTH) throw invalid(written, `nests deeper than ${MAX_DEPTH}`);
    const value = read(written, name.type, text);
    if ((values += name.path.length - 1 + costOf(value)) > MAX_FORM_VALUES) throw tooManyValues();
    place(root, name, value, written);
  }
  return objectFrom([...root].map(([key, tree]) => [key, finish(tree)]));
}

/** A generated form's fields as the API declared them, for encodings that know only text. Reads them in order. */
export function flattener(): (field: Field) => Field[] {
  const boxes = new Set<string>();
  let values = 0;
  let repeated = 0;
  return ([written, text]) => {
    const { path, type } = parseFieldName(written);
    const [name] = path;
    if (type === 'string') return [[name, text]];
    // A box comes before the hidden `false` that stands in for it.
    if (type === 'boolean' && boxes.has(name)) return [];
    if (type === 'boolean') boxes.add(name);
    const value = typedValue(written, type, text);
    if (value === null && path.length > 1) return [];
    if ((values += costOf(value)) > MAX_FORM_VALUES) throw tooManyValues();
    if (!Array.isArray(value)) return [[name, asText(value)]];
    if ((repeated += name.length * value.length) > MAX_REPEATED_CHARACTERS) throw tooManyValues();
    return value.map((each) => [name, asText(each)]);
  };
}

/** What is wrong with each field whose text is not of its type. */
export function unreadableFields(fields: readonly Field[]): Problem['errors'] {
  const errors: Problem['errors'] = [];
  for (const [written, text] of fields) {
    const { path, type } = parseFieldName(written);
    const { expected } = readTyped(type, text);
    if (expected === undefined) continue;
    const field = path
      .filter((key) => key !== null)
      .join('.')
      .slice(0, MAX_NAME_SHOWN);
    if (errors.push({ field, message: `This must be ${expected}.` }) === MAX_ERRORS) break;
  }
  return errors;
}

function typedValue(name: string, type: FieldType, text: string): Json {
  const { value, expected } = readTyped(type, text);
  if (expected !== undefined) throw invalid(name, `must be ${expected}`);
  return value;
}

function place(root: Branch, { path, type }: FieldName, value: Json, written: string): void {
  let holder: Branch | Tree[] = root;
  for (const [at, key] of path.entries()) {
    const next = path[at + 1];
    if (Array.isArray(holder)) {
      if (next === undefined) {
        if (value !== null) holder.push(value);
        return;
      }
      // In `rows[][a]`, `rows[][b]`, `rows[][a]` a key that comes again begins the next row.
      const last: Tree | undefined = holder.at(-1);
      const isOpen: boolean = last instanceof Map && next !== null && !holds(last, path, at + 1);
      const row: Branch | Tree[] = isOpen && last instanceof Map ? last : next === null ? [] : new Map();
      if (!isOpen) holder.push(row);
      holder = row;
    } else if (key !== null) {
      const present: Tree | undefined = holder.get(key);
      if (next === undefined) {
        if (present instanceof Map) throw invalid(written, 'is both a value and an object');
        holder.set(key, merged(present, value, type));
        return;
      }
      const inner: Tree = present ?? (next === null ? [] : new Map());
      if (!(next === null ? Array.isArray(inner) : inner instanceof Map)) {
        throw invalid(written, 'clashes with another field of that name');
      }
      holder.set(key, inner);
      holder = inner as Branch | Tree[];
    }
  }
}

function holds(tree: Tree | undefined, path: FieldName['path'], at: number): boolean {
  const key = path[at];
  if (key === undefined) return tree !== undefined;
  return key !== null && tree instanceof Map && holds(tree.get(key), path, at + 1);
}

/** A name that comes again makes a list, so that nothing is lost. A ticked box beats its hidden `false`. */
function merged(present: Tree | undefined, value: Json, type: FieldType): Tree {
  if (present === undefined) return value;
  if (type === 'boolean' && typeof present === 'boolean') return present || value;
  const all = Array.isArray(present) ? present : [present];
  for (const each of type === 'list' && Array.isArray(value) ? value : [value]) all.push(each);
  return all;
}

function finish(tree: Tree): Json {
  if (Array.isArray(tree)) return tree.map(finish);
  if (!(tree instanceof Map)) return tree;
  const entries = [...tree].map(([key, inner]): [string, Json] => [key, finish(inner)]);
  const isList = entries.every(([key], index) => key === String(index));
  return isList ? entries.map(([, value]) => value) : objectFrom(entries);
}

function invalid(name: string, reason: string): Error {
  return refusal(400, `The field "${name.slice(0, MAX_NAME_SHOWN)}" ${reason}.`);
}
