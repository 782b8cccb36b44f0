// A form from an API's description carries its plan: how its controls make up the request, and what each began with.
// So the post can be read on any replica, without the description, and against the item as the visitor saw it.
import { isObject, type Json, member, objectFrom, stringifyJson } from '../../../formats/json.js';
import { CONVERSIONS, type Conversion, type Parts } from '../../../hypermedia/item.js';
import { listOf, text } from '../../../hypermedia/members.js';

export interface Plan {
  /** A group of `path`, `query`, `body` and `options`, which is the rest of the query. */
  readonly root: PlanStep;
  readonly isPartial?: boolean;
  readonly deepNames?: string[];
  /** The body's media type, if that is not JSON. */
  readonly sends?: string;
  /** The address as a URI template, with `{0}` for the first of `path`. */
  readonly target?: string;
}

/** A control, or with a `kind` something that holds others. */
export interface PlanStep {
  readonly key: string;
  readonly kind?: Parts['kind'];
  readonly parts?: readonly PlanStep[];
  /** Its field, without `[]` and type. A constant has none. */
  readonly name?: string;
  /** Of what its field sends while it is untouched. */
  readonly digest?: string;
  readonly given?: Json;
  readonly cleared?: Json;
  readonly isDemanded?: boolean;
  readonly isAssumed?: boolean;
  /** Its members are those of the object that holds it. */
  readonly isSpread?: boolean;
  readonly sentAs?: Conversion;
  readonly zone?: string;
  readonly separator?: string;
  /** Its rows are no longer the item's, or another variant was chosen before the form was last drawn. */
  readonly isChanged?: boolean;
  /** The value of the select of variants for which `parts` were drawn. */
  readonly drawn?: string;
}

const KINDS = ['group', 'rows', 'variants'] as const;
const MAX_DEPTH = 32;
const MAX_NAME = 2000;
const MAX_ZONE = 6;

export function writePlan({ root, ...rest }: Plan): string {
  return stringifyJson(objectFrom([...stated(rest), ['root', writeStep(root)]]));
}

/** Anyone can post a plan. What is not as it should be counts as absent. */
export function readPlan(written: Json | undefined): Plan {
  return {
    root: readStep(member(written, 'root'), 0),
    isPartial: member(written, 'isPartial') === true,
    deepNames: listOf(member(written, 'deepNames')).flatMap((each) => text(each) ?? []),
    sends: text(member(written, 'sends')),
    target: text(member(written, 'target')),
  };
}

export function lastUpload(step: PlanStep): PlanStep | undefined {
  return step.sentAs === 'upload' ? step : step.parts?.map(lastUpload).findLast(Boolean);
}

function writeStep({ parts, ...rest }: PlanStep): Json {
  return objectFrom(stated({ ...rest, parts: parts?.map(writeStep) }));
}

function stated(members: Record<string, Json | undefined>): [string, Json][] {
  return Object.entries(members).flatMap(([key, value]): [string, Json][] =>
    value === undefined || (value === false && key.startsWith('is')) ? [] : [[key, value]],
  );
}

function readStep(written: Json | undefined, depth: number): PlanStep {
  if (!isObject(written) || depth > MAX_DEPTH) return { key: '' };
  const { key, kind, parts, name, digest, given, cleared, sentAs, zone, separator, drawn } = written;
  return {
    key: text(key)?.slice(0, MAX_NAME) ?? '',
    kind: KINDS.find((each) => each === kind),
    parts: listOf(parts).map((each) => readStep(each, depth + 1)),
    name: text(name)?.slice(0, MAX_NAME),
    digest: text(digest),
    given,
    cleared,
    isDemanded: written.isDemanded === true,
    isAssumed: written.isAssumed === true,
    isSpread: written.isSpread === true,
    sentAs: CONVERSIONS.find((each) => each === sentAs),
    zone: typeof zone === 'string' ? zone.slice(0, MAX_ZONE) : undefined,
    separator: text(separator)?.charAt(0),
    isChanged: written.isChanged === true,
    drawn: text(drawn),
  };
}
