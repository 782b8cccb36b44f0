import { entriesOf, isObject, type Json, type JsonObject, objectFrom } from '../formats/json.js';
import { formatOf } from '../formats/media-type.js';
import { text } from './members.js';

/** The specification spells its media type in three ways. */
export const POD_ACCEPT =
  'application/prs.profile-object-desc+json, application/prs.pod+json;q=0.9, ' +
  'application/prs.profile-object-desc.json;q=0.9, application/json;q=0.5, */*;q=0.1';

const RENDERS = ['text', 'none', 'embedded', 'link'] as const;
const POD_TYPE = /prs\.(?:pod|profile-object)/;
// ALPS, JSON Schema and JSON-LD, which `rel="profile"` points at just as often.
const FOREIGN_TYPE = /^application\/(?:alps|schema|ld)\+json$/;
const SCHEMA_KEYWORDS =
  'type properties patternProperties definitions items allOf anyOf oneOf not $ref $defs'.split(' ');
// A POD may have these too, as extensions.
const ANNOTATION = /^(?:\$(?:schema|id|comment)|@context)$/;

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
export function parseProfile(json: Json, mediaType = ''): Profile | undefined {
  if (!isObject(json)) return undefined;
  const members = entriesOf(json).filter(([name]) => !ANNOTATION.test(name));
  const described = objectMembers(objectFrom(members));
  const isDeclared = POD_TYPE.test(mediaType);
  const hasRules = described.some(([name, object]) => {
    // A schema's properties may carry hints for forms, which look like POD's attributes.
    const isOfSchema = !isDeclared && isForeign(json) && SCHEMA_KEYWORDS.includes(name);
    return objectMembers(object).some(([, rule]) => (isOfSchema ? hides(rule) : isRule(rule)));
  });
  // Every attribute is optional, so a profile may be no more than its nesting.
  const isBare = (isDeclared ? described : members).every(([, value]) => holdsOnlyObjects(value, 2));
  if (!hasRules && (described.length === 0 || !isBare || isForeign(json))) return undefined;
  return described.map(([name, object]) => ({
    name,
    rules: new Map(objectMembers(object).map(([property, rule]) => [property, readRule(property, rule)])),
  }));
}

/** Whether JSON that is no profile was meant as one, so that there is no telling what it would hide. */
export function isMisshapenPod(json: Json, mediaType: string): boolean {
  // Some servers copy the media type from `Accept`, whatever they send.
  if (isObject(json) && isForeign(json)) return false;
  return POD_TYPE.test(mediaType) || hidesSomething(json);
}

/** The same for text that is not JSON. */
export function mayBeBrokenPod(written: string, mediaType: string): boolean {
  if (FOREIGN_TYPE.test(mediaType)) return false;
  if (POD_TYPE.test(mediaType) || formatOf(mediaType) === 'json') return true;
  // A profile is read whatever type it is served as.
  if (/^\s*(?:\[\s*)?\{/.test(written)) return true;
  const isMarkup = /html|xml/.test(mediaType) || /^\s*</.test(written);
  return !isMarkup && (!/\S/.test(written) || /"(?:prompt|render)"\s*:/.test(written));
}

function isForeign(json: JsonObject): boolean {
  const has = (key: string): boolean => Object.hasOwn(json, key);
  return has('alps') || has('@context') || (has('$schema') && SCHEMA_KEYWORDS.some(has));
}

/** Whether any member, at any depth, is a rule that hides. */
function hidesSomething(json: Json): boolean {
  if (Array.isArray(json)) return json.some(hidesSomething);
  return (
    isObject(json) &&
    Object.values(json).some((each) => (isObject(each) && hides(each)) || hidesSomething(each))
  );
}

function hides(rule: JsonObject): boolean {
  return readRule('', rule).render === 'none';
}

function objectMembers(object: JsonObject): [string, JsonObject][] {
  return entriesOf(object).filter((entry): entry is [string, JsonObject] => isObject(entry[1]));
}

function isRule({ prompt, render, display }: JsonObject): boolean {
  return typeof prompt === 'string' || typeof render === 'string' || typeof display === 'boolean';
}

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
