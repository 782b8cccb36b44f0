// What a POD profile keeps out of forms, which also ask for members that no reply on the page has.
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
  readonly #given: ReadonlySet<string>;

  constructor({ item, whole = item, profile }: ShownItem, resource: ApiResource) {
    this.#profile = profile;
    this.#given = new Set(profile ? givenNames(whole, resource) : []);
    const { types } = item.items[0] && item.isList ? item.items[0] : item;
    this.#object =
      profile &&
      (objectNamed(profile, [...types, resource.segment]) ?? bestFit(profile, [...this.#given])?.object);
  }

  get isDrawn(): boolean {
    return this.#profile !== undefined;
  }

  /** For the member of a record under these keys. A profile cannot list one that is only ever written, as a password is. */
  hides([name = '', ...inner]: readonly string[], schema?: Schema): boolean {
    const profile = this.#profile;
    if (!profile) return false;
    const rule = this.#object?.rules.get(name) ?? this.#object?.rules.get(withoutKeyWord(name));
    const isGiven = this.#given.size === 0 || this.#given.has(name) || this.#given.has(withoutKeyWord(name));
    const isOnlyWritten = schema?.isWriteOnly === true || !isGiven;
    if (rule ? rule.render === 'none' : !this.#object || !isOnlyWritten || isRuledOut(profile, name))
      return true;
    return inner.some((key, at) => {
      const object = objectNamed(profile, [inner[at - 1] ?? name]);
      return object ? (object.rules.get(key)?.render ?? 'none') === 'none' : isRuledOut(profile, key);
    });
  }

  /** Whether a filter or a sort such as `min_cost` would tell of a hidden member. */
  betrays(text: string): boolean {
    if (!this.#profile) return false;
    if (this.#object?.rules.has(text)) return this.hides([text]);
    const words = ` ${wordsIn(text).join(' ')} `;
    const names = [...this.#given, ...this.#profile.flatMap(({ rules }) => [...rules.keys()])];
    const isNamed = (name: string): boolean => words.includes(` ${wordsIn(withoutKeyWord(name)).join(' ')} `);
    return names.some((name) => isNamed(name) && this.hides([name]));
  }
}

function givenNames(whole: Item, resource: ApiResource): string[] {
  const schemas = whole.isList
    ? [rowSchemaOf(resource), recordSchemaOf(itemOf(resource))]
    : [recordSchemaOf(resource)];
  const declared = schemas.flatMap((schema) => [...(schema?.properties ?? [])]);
  return [
    ...declared.filter(([, { isWriteOnly }]) => !isWriteOnly).map(([name]) => name),
    ...(whole.isList ? whole.items : [whole]).flatMap(({ properties }) => properties.map(({ name }) => name)),
  ];
}

function isRuledOut(profile: Profile, name: string): boolean {
  return profile.some(({ rules }) => rules.get(name)?.render === 'none');
}

/** A form may write as `owner_id` what replies have as `owner`. */
export function withoutKeyWord(name: string): string {
  return name.replace(/(?<=.)(?:_id|Id|ID)(s?)$/, '$1');
}
