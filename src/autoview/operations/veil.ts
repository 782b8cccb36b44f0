// What a POD profile keeps out of forms, which also ask for members that no reply on the page has.
import { entriesOf, isObject, type Json } from '../../formats/json.js';
import type { Item } from '../../hypermedia/item.js';
import type { Profile, ProfileObject } from '../../hypermedia/pod.js';
import { bestFit, objectNamed } from '../../hypermedia/profile-choice.js';
import type { Schema } from '../../openapi/description.js';
import { wordsIn } from '../../openapi/nouns.js';
import { itemOf, type ApiResource } from '../../openapi/resources.js';
import { recordSchemaOf, rowSchemaOf } from '../../openapi/shapes.js';
import type { ShownItem } from '../read-item.js';

export class Veil {
  readonly #profile: Profile | undefined;
  readonly #object: ProfileObject | undefined;
  /** The members that replies have. */
  readonly #given: ReadonlyMap<string, Schema | undefined>;
  readonly #record: Schema | undefined;
  #telltales: string[] | undefined;

  constructor({ item, whole = item, profile }: ShownItem, resource: ApiResource) {
    this.#profile = profile;
    this.#record = (whole.isList ? rowSchemaOf(resource) : undefined) ?? recordSchemaOf(resource);
    this.#given = new Map(profile ? givenMembers(whole, resource) : []);
    const { types } = item.items[0] && item.isList ? item.items[0] : item;
    this.#object =
      profile &&
      (objectNamed(profile, [...types, resource.segment]) ??
        bestFit(profile, [...this.#given.keys()])?.object);
  }

  get isDrawn(): boolean {
    return this.#profile !== undefined;
  }

  /** With or without a profile: a password that the API gives back, and that `body` has no password field for. */
  masks(name: string, body: Schema): boolean {
    const written = body.properties?.get(name);
    if (written?.format === 'password' || written?.isWriteOnly) return false;
    return (
      this.#record?.properties?.get(name)?.format === 'password' || (!written && /password$/i.test(name))
    );
  }

  /** For the member of a record under these keys, the first of which has `schema`. */
  hides([name = '', ...inner]: readonly string[], schema?: Schema): boolean {
    const profile = this.#profile;
    if (!profile) return false;
    if (this.#hidesOwn(profile, name, schema)) return true;
    let holder = schema;
    return inner.some((key, at) => {
      const members = membersOf(holder);
      holder = members.get(key);
      const fit = bestFit(profile, [...members.keys()]);
      const object =
        objectNamed(profile, [inner[at - 1] ?? name]) ??
        (fit && fit.shared * 2 > members.size ? fit.object : undefined);
      return object ? (object.rules.get(key)?.render ?? 'none') === 'none' : isRuledOut(profile, key);
    });
  }

  /** Whether a form would lack any of this value. */
  hidesPartOf(value: Json, keys: readonly string[], schema?: Schema): boolean {
    if (Array.isArray(value) && value.length > 0)
      return value.some((each) => this.hidesPartOf(each, keys, schema));
    const inner = isObject(value) ? entriesOf(value) : [];
    return (
      this.hides(keys, schema) || inner.some(([key, each]) => this.hidesPartOf(each, [...keys, key], schema))
    );
  }

  /** Whether a name such as `min_cost`, or a sentence, would tell of a hidden member. */
  betrays(text: string | undefined): boolean {
    if (!this.#profile || text === undefined) return false;
    if (this.#object?.rules.has(text)) return this.hides([text]);
    this.#telltales ??= this.#hiddenNames(this.#profile).map((name) => spaced(withoutKeyWord(name)));
    const words = spaced(text);
    return this.#telltales.some((each) => words.includes(each));
  }

  /** A profile cannot list a member that is only ever written, as a password is. */
  #hidesOwn(profile: Profile, name: string, schema: Schema | undefined): boolean {
    const rule = this.#object?.rules.get(name) ?? this.#object?.rules.get(withoutKeyWord(name));
    if (rule) return rule.render === 'none';
    const isGiven = this.#given.size === 0 || this.#given.has(name) || this.#given.has(withoutKeyWord(name));
    return !this.#object || (isGiven && !schema?.isWriteOnly) || isRuledOut(profile, name);
  }

  #hiddenNames(profile: Profile): string[] {
    const own = [...this.#given.keys(), ...profile.flatMap(({ rules }) => [...rules.keys()])];
    const inner = [...this.#given].flatMap(([name, schema]) =>
      [...membersOf(schema).keys()]
        .filter((key) => this.hides([name, key], schema))
        .map((key) => `${withoutKeyWord(name)} ${key}`),
    );
    return [...own.filter((name) => this.hides([name])), ...inner];
  }
}

function givenMembers(whole: Item, resource: ApiResource): [string, Schema | undefined][] {
  const schemas = whole.isList
    ? [rowSchemaOf(resource), recordSchemaOf(itemOf(resource))]
    : [recordSchemaOf(resource)];
  const names = (whole.isList ? whole.items : [whole]).flatMap(({ properties }) =>
    properties.map(({ name }) => name),
  );
  return [
    ...[...new Set(names)].map((name): [string, undefined] => [name, undefined]),
    ...schemas.flatMap((schema) => [...membersOf(schema)]).filter(([, { isWriteOnly }]) => !isWriteOnly),
  ];
}

/** Of an object, or of the objects in a list. */
function membersOf(schema: Schema | undefined): ReadonlyMap<string, Schema> {
  return (schema?.items ?? schema)?.properties ?? new Map();
}

function isRuledOut(profile: Profile, name: string): boolean {
  return profile.some(({ rules }) => rules.get(name)?.render === 'none');
}

function spaced(text: string): string {
  return ` ${wordsIn(text).join(' ')} `;
}

/** A form may write as `owner_id` what replies have as `owner`. */
export function withoutKeyWord(name: string): string {
  return name.replace(/(?<=.)(?:_id|Id|ID)(s?)$/, '$1');
}
