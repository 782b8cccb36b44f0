import { isObject, type Json, type JsonObject } from '../../formats/json.js';
import { componentNamed, type References } from './references.js';
import { listIn } from './values.js';

const MAX_DEPTH = 64;

/** All the written schemas that hold for one value. */
export interface Layers {
  /** What is inherited comes first, so the last to say something has the say. */
  readonly all: JsonObject[];
  /** Those that were reached through no `$ref`. */
  readonly own: JsonObject[];
  /** Each `oneOf` or `anyOf` that has two or more members besides `null`. */
  readonly forks: Fork[];
  name?: string;
  hasNullAlternative?: boolean;
}

export interface Fork {
  readonly holder: JsonObject;
  readonly written: readonly Json[];
  readonly alternatives: readonly JsonObject[];
}

/** Opens `$ref`, `allOf`, and alternatives that leave no choice. What is met twice counts once. */
export function layersOf(schemas: readonly Json[], references: References): Layers {
  const layers: Layers = { all: [], own: [], forks: [] };
  const seen = new Set<Json>();

  /** Gives the name of the component that `schema` merely stands for. */
  function open(schema: Json | undefined, isOwn: boolean, depth: number): string | undefined {
    references.spend(1);
    if (!isObject(schema) || seen.has(schema)) return undefined;
    if (depth > MAX_DEPTH) {
      references.warn(`A schema inherits more than ${MAX_DEPTH} deep`);
      return undefined;
    }
    seen.add(schema);
    const names: (string | undefined)[] = [];
    if (typeof schema.$ref === 'string') {
      // For its warning about a loop.
      if (isOwn) references.resolved(schema);
      const target = references.target(schema);
      const inner = open(target, false, depth + 1);
      if (target !== undefined) names.push(componentNamed(schema.$ref) ?? inner);
    }
    const parts = [...listIn(schema.allOf)];
    for (const written of [schema.oneOf, schema.anyOf].filter((each) => Array.isArray(each))) {
      references.spend(written.length);
      const members = written.map((each) => (each === true ? {} : each)).filter(isObject);
      const alternatives = members.filter((each) => !isOnlyNull(references.resolved(each)));
      if (alternatives.length < members.length) layers.hasNullAlternative = true;
      if (alternatives.length > 1) layers.forks.push({ holder: schema, written, alternatives });
      else parts.push(...alternatives);
    }
    for (const part of parts) {
      const name = open(part, isOwn, depth + 1);
      if (name !== undefined || (isObject(part) && part.properties)) names.push(name);
    }
    layers.all.push(schema);
    if (isOwn) layers.own.push(schema);
    return names.length === 1 && !schema.properties ? names[0] : undefined;
  }

  for (const schema of schemas) layers.name = open(schema, true, 0) ?? layers.name;
  return layers;
}

function isOnlyNull(schema: JsonObject | undefined): boolean {
  if (!schema) return false;
  const { type, enum: values, const: constant, nullable } = schema;
  const isJust = (list: Json | undefined, value: Json): boolean =>
    Array.isArray(list) && list.length === 1 && list[0] === value;
  return (
    // YAML reads an unquoted `null` as no text.
    type === 'null' ||
    type === null ||
    constant === null ||
    isJust(type, 'null') ||
    isJust(values, null) ||
    (nullable === true && Object.keys(schema).length === 1)
  );
}
