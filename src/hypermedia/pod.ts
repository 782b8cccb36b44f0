import { entriesOf, isObject, type Json, type JsonObject } from '../formats/json.js';
import { text } from './members.js';

/** The specification spells its media type in three ways. */
export const POD_ACCEPT =
  'application/prs.profile-object-desc+json, application/prs.pod+json;q=0.9, ' +
  'application/prs.profile-object-desc.json;q=0.9, application/json;q=0.5, */*;q=0.1';

const RENDERS = ['text', 'none', 'embedded', 'link'] as const;
// ALPS, JSON Schema and JSON-LD, which `rel="profile"` points at just as often.
const FOREIGN_KEYS = ['alps', '$schema', '@context'];

export interface PropertyRule {
  prompt: string;
  render: (typeof RENDERS)[number];
}

/** One OBJECT of a POD document. */
export interface ProfileObject {
  name: string;
  rules: ReadonlyMap<string, PropertyRule>;
}

export type Profile = readonly ProfileObject[];

/** `undefined` if `json` is not a POD document. */
export function parseProfile(json: Json): Profile | undefined {
  if (!isObject(json) || FOREIGN_KEYS.some((key) => Object.hasOwn(json, key))) return undefined;
  const described = objectMembers(json);
  const hasAttributes = described.some(([, object]) =>
    objectMembers(object).some(([, rule]) => isRule(rule)),
  );
  if (described.length === 0 || !(hasAttributes || holdsOnlyObjects(json, 3))) return undefined;
  return described.map(([name, object]) => ({
    name,
    rules: new Map(objectMembers(object).map(([property, rule]) => [property, readRule(property, rule)])),
  }));
}

function objectMembers(object: JsonObject): [string, JsonObject][] {
  return entriesOf(object).filter((entry): entry is [string, JsonObject] => isObject(entry[1]));
}

function isRule({ prompt, render, display }: JsonObject): boolean {
  return typeof prompt === 'string' || typeof render === 'string' || typeof display === 'boolean';
}

/** Every attribute is optional, so a profile may be no more than its nesting. */
function holdsOnlyObjects(value: Json, levels: number): boolean {
  if (!isObject(value)) return false;
  return levels === 0 || Object.values(value).every((inner) => holdsOnlyObjects(inner, levels - 1));
}

function readRule(property: string, { prompt, render, display }: JsonObject): PropertyRule {
  // `display: false` is how the service of POD's author writes `render: none`.
  const isHidden = display === false || display === 'false';
  const written = isHidden ? 'none' : text(render)?.trim().toLowerCase();
  return { prompt: text(prompt) ?? property, render: RENDERS.find((each) => each === written) ?? 'text' };
}
