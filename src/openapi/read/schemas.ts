import { isObject, type Json, type JsonObject } from '../../formats/json.js';
import type { Schema } from '../description.js';
import { choicesOf, descriptionOf, withDescribedLabels } from './choices.js';
import {
  allowsNull,
  annotationsOf,
  boundsOf,
  impliedType,
  typedDefault,
  typeOfChoices,
  writtenTypes,
} from './keywords.js';
import { layersOf } from './layers.js';
import type { References } from './references.js';
import { lastIn, listIn, membersIn, proseIn, stringsIn, type Unfinished, withoutAbsent } from './values.js';
import { VariantReader } from './variants.js';

const STEPS_PER_SCHEMA = 8;

/** Makes one Schema of each set of written ones. It keeps a list of work, as chains of `$ref`s outgrow the stack. */
export class SchemaReader {
  readonly #ids = new Map<Json, number>();
  readonly #schemas = new Map<string, Schema>();
  readonly #properties = new Map<string, ReadonlyMap<string, Schema>>();
  readonly #unfilled: [Schema, readonly Json[]][] = [];
  readonly #variants: VariantReader;

  constructor(private readonly references: References) {
    this.#variants = new VariantReader(references);
  }

  /** The schema for which all of `written` hold. It is empty until `finish` is called. */
  schemaFor(written: readonly (Json | undefined)[]): Schema {
    const parts = [...new Set(written.filter(isObject))];
    const key = parts.map((part) => this.#keyOf(part)).join();
    let schema = this.#schemas.get(key);
    if (!schema) {
      this.references.spend(STEPS_PER_SCHEMA);
      this.#schemas.set(key, (schema = {}));
      this.#unfilled.push([schema, parts]);
    }
    return schema;
  }

  finish(): void {
    for (let next = this.#unfilled.pop(); next; next = this.#unfilled.pop()) {
      Object.assign(next[0], withoutAbsent(this.#read(next[1])));
    }
  }

  /** Bare `$ref`s to one component share its schema. */
  #keyOf(written: JsonObject): string {
    const isBare = typeof written.$ref === 'string' && Object.keys(written).length === 1;
    const target = isBare ? this.references.target(written) : undefined;
    return isObject(target) ? `#${this.#idOf(target)}` : String(this.#idOf(written));
  }

  #idOf(written: Json): number {
    if (!this.#ids.has(written)) this.#ids.set(written, this.#ids.size);
    return this.#ids.get(written) as number;
  }

  #read(written: readonly Json[]): Schema {
    const layers = layersOf(written, this.references);
    const { all, own, name, hasNullAlternative } = layers;
    const alternatives = this.#variants.read(layers);
    const choices =
      choicesOf(all, this.references) ??
      (alternatives.choices && withDescribedLabels(alternatives.choices, all));
    const annotations = annotationsOf(all);
    const types = writtenTypes(all);
    const variants = alternatives.variants?.map((each) => this.schemaFor(each));
    const inferred = () =>
      choices ? typeOfChoices(choices) : (alternatives.type ?? impliedType(all, annotations.format));
    const schema: Unfinished<Schema> = {
      name,
      type: types.length === 1 ? types[0] : types.length === 0 || choices ? inferred() : undefined,
      isNullable: hasNullAlternative || alternatives.isNullable || all.some(allowsNull) || undefined,
      title: lastIn(own, 'title', proseIn),
      description: descriptionOf(all, choices !== undefined || all.some(({ items }) => items)),
      choices,
      ...annotations,
      ...boundsOf(all),
      ...this.#partsOf(all),
    };
    if (!choices) schema.default = typedDefault(schema);
    if (variants && variants.length > 1)
      return { ...schema, variants, discriminator: alternatives.discriminator };
    return types.length > 1 && !choices ? splitByType(schema, types) : schema;
  }

  #partsOf(layers: readonly JsonObject[]): Schema {
    const items = layers.flatMap((layer) => {
      const tuple = Array.isArray(layer.items) ? layer.items : listIn(layer.prefixItems);
      // A list has one schema for all its items, so a tuple's is any of its members.
      if (tuple.length > 0) return [this.#variants.anyOf(tuple)];
      return isObject(layer.items) ? [layer.items] : [];
    });
    const others = layers.flatMap(({ additionalProperties, patternProperties }) =>
      additionalProperties
        ? [additionalProperties]
        : membersIn(patternProperties)
            .slice(0, 1)
            .map(([, each]) => each),
    );
    const properties = this.#propertiesOf(layers);
    const required = layers.flatMap((layer) => stringsIn(layer.required));
    this.references.spend(required.length);
    const isClosed = layers.some(
      (layer) => layer.additionalProperties === false || layer.unevaluatedProperties === false,
    );
    return {
      items: items.length > 0 ? this.schemaFor(items) : undefined,
      properties,
      required: required.length > 0 ? [...new Set(required)] : undefined,
      others: others.length > 0 ? this.schemaFor(others) : undefined,
      isClosed: (isClosed && others.length === 0) || undefined,
    };
  }

  #propertiesOf(layers: readonly JsonObject[]): ReadonlyMap<string, Schema> | undefined {
    const lists = layers.map(({ properties }) => properties).filter(isObject);
    if (lists.length === 0) return undefined;
    const key = lists.map((list) => this.#idOf(list)).join();
    const known = this.#properties.get(key);
    if (known) return known;
    const written = new Map<string, Json[]>();
    for (const [name, schema] of lists.flatMap(membersIn)) {
      this.references.spend(1);
      if (schema === false) written.delete(name);
      else if (!written.get(name)?.push(schema)) written.set(name, [schema]);
    }
    const properties = new Map([...written].map(([name, schemas]) => [name, this.schemaFor(schemas)]));
    this.#properties.set(key, properties);
    return properties;
  }
}

/** `type: [string, object]`. Each type takes the keywords that shape it. */
function splitByType(schema: Schema, types: readonly Schema['type'][]): Schema {
  const { items, properties, required, others, isClosed, ...shared } = schema;
  const variants = types.map((type) =>
    withoutAbsent({
      type,
      ...(type === 'array' && { items }),
      ...(type === 'object' && { properties, required, others, isClosed }),
    }),
  );
  return { ...shared, variants };
}
