import { isObject, type Json, type JsonObject, member, stringifyJson } from '../../formats/json.js';
import { type Choices, choicesOf, labelFrom, labelled } from './choices.js';
import { allowsNull, writtenTypes } from './keywords.js';
import { type Fork, type Layers, layersOf } from './layers.js';
import { componentNamed, type References } from './references.js';
import { lastIn, membersIn } from './values.js';

const SHAPING = ['items', 'enum', 'const', 'format', 'oneOf', 'anyOf', 'additionalProperties'];
/** A base type with more heirs than this is an API's root class, not a choice that someone could make. */
const MAX_HEIRS = 50;

/** What a schema's `oneOf`, `anyOf` and `discriminator` come to. */
export interface Alternatives {
  choices?: Choices;
  /** The type that they all have, if there is nothing else to tell them apart by. */
  type?: ReturnType<typeof writtenTypes>[number];
  isNullable?: boolean;
  /** For each, the written schemas that hold for it. */
  variants?: (readonly Json[])[];
  discriminator?: string;
}

export class VariantReader {
  // Schemas are told apart by identity, so one that is made up is made only once.
  readonly #madeUp = new Map<unknown, JsonObject>();
  readonly #tags = new Set<JsonObject>();

  constructor(private readonly references: References) {}

  read(layers: Layers): Alternatives {
    const found: Alternatives = {};
    const open: Fork[] = [];
    for (const fork of layers.forks) {
      // An heir that inherits the list in which it stands has made that choice.
      if (fork.alternatives.some((each) => this.#isAmong(each, layers))) continue;
      const opened = fork.alternatives.map((each) => layersOf([each], this.references));
      found.isNullable ||= opened.some(
        ({ all, hasNullAlternative }) => hasNullAlternative || all.some(allowsNull),
      );
      const choices = this.#constantsOf(opened);
      const types = new Set(opened.flatMap(({ all }) => writtenTypes(all)));
      if (choices) found.choices = choices;
      else if (types.size > 1 || opened.some(({ all }) => all.some(hasShape))) open.push(fork);
      else found.type ??= [...types][0];
    }
    const [fork, ...further] = open;
    const holder = layers.all.findLast(({ discriminator }) => discriminator !== undefined);
    const rule = fork?.holder.discriminator ?? holder?.discriminator;
    const property = member(rule, 'propertyName');
    const mapping = this.#mappingOf(rule);
    const alternatives = fork?.alternatives ?? this.#heirsOf(holder, mapping, layers);
    if (alternatives.length === 0) return found;
    // Each variant of one list has yet to choose from the other lists.
    const rest = further.map(({ written }) => this.anyOf(written));
    if (typeof property !== 'string')
      return { ...found, variants: alternatives.map((each) => [each, ...rest]) };
    const variants = alternatives.flatMap((each) =>
      this.#tagsFor(each, property, mapping).map((tag) => [each, ...rest, ...tag]),
    );
    return { ...found, variants, discriminator: property };
  }

  anyOf(schemas: readonly Json[]): JsonObject {
    return this.#once(schemas, { anyOf: schemas as Json[] });
  }

  #isAmong(alternative: JsonObject, { all }: Layers): boolean {
    const target = this.references.target(alternative);
    this.references.spend(all.length >> 4);
    return isObject(target) && all.includes(target);
  }

  #constantsOf(opened: readonly Layers[]): Choices | undefined {
    const choices = new Map<string, Choices[number]>();
    for (const { all, own } of opened) {
      const listed = choicesOf(all, this.references);
      if (!listed) return undefined;
      const title =
        listed.length === 1
          ? (lastIn(own, 'title', labelFrom) ?? lastIn(own, 'description', labelFrom))
          : undefined;
      for (const { value, label } of listed)
        choices.set(stringifyJson(value), labelled(value, label ?? title));
    }
    return [...choices.values()];
  }

  #mappingOf(rule: Json | undefined): [value: string, reference: JsonObject][] {
    const mapping = member(rule, 'mapping');
    if (!isObject(mapping)) return [];
    const entries = membersIn(mapping);
    this.references.spend(entries.length >> 4);
    return entries.flatMap(([value, name]): [string, JsonObject][] => {
      if (typeof name !== 'string') return [];
      const isName = !/[#/]|\.(?:json|ya?ml)$/.test(name);
      const $ref = isName ? `#/components/schemas/${name}` : this.references.rooted(name, mapping);
      return [[value, this.#once($ref, { $ref })]];
    });
  }

  /** A base type may list its heirs in its mapping alone. They inherit that mapping, but not the choice. */
  #heirsOf(base: JsonObject | undefined, mapping: [string, JsonObject][], layers: Layers): JsonObject[] {
    if (!base || mapping.length < 2 || mapping.length > MAX_HEIRS) return [];
    const heirs = [...new Set(mapping.map(([, reference]) => reference))];
    const isHeir =
      layers.all.some((layer) => this.#tags.has(layer)) ||
      layers.all.slice(layers.all.indexOf(base) + 1).some(({ properties }) => properties) ||
      heirs.some((each) => this.references.target(each) !== base && this.#isAmong(each, layers));
    return isHeir ? [] : heirs;
  }

  /** For each value that selects `alternative`, the schemas to add so that it has that value alone. */
  #tagsFor(alternative: JsonObject, property: string, mapping: [string, JsonObject][]): JsonObject[][] {
    const { references } = this;
    const target = references.target(alternative);
    references.spend(mapping.length >> 4);
    const written = layersOf([alternative], references).all.flatMap<Json>(
      ({ properties }) => member(properties, property) ?? [],
    );
    const allowed = choicesOf(layersOf(written, references).all, references)?.map(({ value }) => value);
    const mapped = mapping.filter(([, each]) => target !== undefined && references.target(each) === target);
    const name = typeof alternative.$ref === 'string' ? componentNamed(alternative.$ref) : undefined;
    const named = mapped.length > 0 ? mapped.map(([value]) => value) : name === undefined ? [] : [name];
    // A mapping's keys are text, even where the property is a number.
    const selected = allowed?.filter((value) =>
      named.includes(typeof value === 'string' ? value : stringifyJson(value)),
    );
    const values = selected?.length ? selected : allowed && mapped.length === 0 ? allowed : named;
    if (values.length === 0 || values.length > MAX_HEIRS) return [[]];
    return values.map((value) => {
      const tag = this.#once(stringifyJson([property, value]), {
        properties: { [property]: { const: value } },
        required: [property],
      });
      this.#tags.add(tag);
      return [tag];
    });
  }

  #once(key: unknown, schema: JsonObject): JsonObject {
    if (!this.#madeUp.has(key)) this.#madeUp.set(key, schema);
    return this.#madeUp.get(key) as JsonObject;
  }
}

/** Whether it says more than which members are required, or within which bounds a value lies. */
function hasShape(layer: JsonObject): boolean {
  const isDescribed = ([, schema]: [string, Json]): boolean => membersIn(schema).length > 0;
  return (
    SHAPING.some((key) => layer[key] !== undefined && layer[key] !== false) ||
    membersIn(layer.properties).some(isDescribed)
  );
}
