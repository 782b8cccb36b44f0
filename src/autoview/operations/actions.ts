// A page's writes, as the actions of its item.
import { type Json, type JsonObject, member, objectFrom } from '../../formats/json.js';
import { formatOf } from '../../formats/media-type.js';
import type { Action } from '../../hypermedia/item.js';
import type { Spot } from '../../openapi/api.js';
import type { Operation, Schema } from '../../openapi/description.js';
import { actionFor, type Purpose } from '../../openapi/fields/fields.js';
import { type Offer, writesOf } from '../../openapi/offers.js';
import { isVariable, type ApiResource } from '../../openapi/resources.js';
import { isSameKind, recordSchemaOf } from '../../openapi/shapes.js';
import { choicesFor } from './choices.js';
import { recordInBody, recordInReply, withKeys } from './current.js';
import type { Lookups } from './lookups.js';
import { briefly, labelOfOperation } from './titles.js';
import type { Veil } from './veil.js';

const CALLED_EDIT = /update|edit|modify/i;

/** What the forms of one page are made with. */
export interface Workshop {
  readonly lookups: Lookups;
  readonly veil: Veil;
}

/** The record that a page or a row shows. */
export interface Held {
  /** The reply, or under a profile what is shown of it. */
  readonly data: Json | undefined;
  /** The names of the members that a profile keeps back, in whole or in part. */
  readonly withheld: ReadonlySet<string>;
  readonly etag?: string;
  /** It is a row, which may be less than the record. */
  readonly isRow?: boolean;
}

/** "New" and a list's other writes. */
export function listActions(spot: Spot, workshop: Workshop): Action[] {
  return writesOf(spot.resource).flatMap((operation) => {
    const offer = { ...spot, operation, asksForPath: false };
    if (operation.method !== 'POST' || isBulk(operation)) return otherAction(offer, workshop);
    const action = formFor(offer, workshop);
    return action ? { ...action, kind: 'create', label: 'New', ok: 'Create' } : [];
  });
}

/** "Edit", "Delete" and an item's other writes at its own URL. */
export function itemActions(spot: Spot, subject: Held, workshop: Workshop): Action[] {
  const offers = writesOf(spot.resource).map((operation) => ({ ...spot, operation, asksForPath: false }));
  const edits = offers.filter(({ operation }) => isEdit(operation, spot.resource));
  // PATCH writes less over what others have changed, but some APIs let it change less.
  const [edit] = edits
    .flatMap((offer) => editAction(offer, subject, workshop) ?? [])
    .sort(
      (a, b) =>
        b.members - a.members || Number(b.action.method === 'PATCH') - Number(a.action.method === 'PATCH'),
    );
  const others = offers.flatMap((offer): Action[] => {
    if (edits.includes(offer)) return [];
    const action = offer.operation.method === 'DELETE' ? formFor(offer, workshop) : undefined;
    const version = versionFor(offer.operation, subject);
    return action ? [{ ...action, kind: 'delete', label: 'Delete', version }] : otherAction(offer, workshop);
  });
  return edit ? [edit.action, ...others] : others;
}

/** Any other write. `page` is the resource whose page offers it. */
export function otherAction(offer: Offer, workshop: Workshop, page?: ApiResource): Action[] {
  const { operation, resource } = offer;
  const action = formFor(isMisdescribed(operation, page) ? withoutBody(offer) : offer, workshop);
  if (!action) return [];
  // A description would turn a button into a form.
  const description = action.parameters.length > 0 ? briefly(operation.description) : undefined;
  return [
    {
      ...action,
      kind: 'other',
      rel: resource.segment,
      label: labelOfOperation(operation, resource),
      description,
    },
  ];
}

function editAction(
  offer: Offer,
  subject: Held,
  workshop: Workshop,
): { action: Action; members: number } | undefined {
  const { operation } = offer;
  const { schema, wrapper } = recordInBody(bodyOf(operation));
  const found = recordInReply(subject.data, schema);
  const record = found && withKeys(found, schema);
  const writable = [...(schema.properties ?? [])].filter(([, { isReadOnly }]) => !isReadOnly);
  if (operation.method !== 'PATCH' && !mayReplace(operation, writable, record, subject)) return undefined;
  const current =
    record && wrapper !== undefined ? objectFrom([[wrapper, record]]) : (record ?? subject.data);
  const action = formFor(offer, workshop, { current, withheld: subject.withheld });
  if (!action || current === undefined || action.parameters.every(({ type }) => type === 'hidden'))
    return undefined;
  const version = versionFor(operation, subject);
  const lacksHidden = operation.method !== 'PATCH' && subject.withheld.size > 0;
  return {
    action: { ...action, kind: 'edit', label: 'Edit', ok: 'Save', version, lacksHidden },
    members: writable.length,
  };
}

/** What a PUT leaves out is lost, so the form must have it all, or Viewgate must be able to add the rest. */
function mayReplace(
  { bodies }: Operation,
  writable: [string, Schema][],
  record: JsonObject | undefined,
  { isRow, withheld }: Held,
): boolean {
  if (isRow)
    return (
      writable.length > 0 &&
      withheld.size === 0 &&
      writable.every(([name, { isWriteOnly }]) => isWriteOnly || member(record, name) !== undefined)
    );
  const hasFile = writable.some(([, schema]) => (schema.items ?? schema).format === 'binary');
  const isJson = !hasFile && bodies.some(({ mediaType }) => formatOf(mediaType) === 'json');
  return withheld.size === 0 || (isJson && writable.length > 0);
}

function formFor(
  offer: Offer,
  { lookups, veil }: Workshop,
  edit?: { current: Json | undefined; withheld: ReadonlySet<string> },
): Action | undefined {
  const { operation } = offer;
  const href = lookups.guide.href(offer, operation.method);
  if (href === undefined) return undefined;
  const { schema, wrapper } = recordInBody(bodyOf(operation));
  const purpose: Purpose = {
    href,
    current: edit?.current,
    hides(keys) {
      const own = keys[0] === wrapper ? keys.slice(1) : keys;
      const [name] = own;
      if (name === undefined) return false;
      return edit?.withheld.has(name) === true || veil.hides(own, schema.properties?.get(name));
    },
    relationOf: (keys, one) => choicesFor(keys.at(-1) ?? '', one, offer, lookups),
  };
  return actionFor(operation, purpose);
}

export function bodyOf({ bodies }: Operation): Schema {
  return (
    (
      bodies.find(({ mediaType }) => formatOf(mediaType) === 'json' && !mediaType.includes('json-patch')) ??
      bodies[0]
    )?.schema ?? {}
  );
}

function isEdit({ method, bodies, id, summary }: Operation, resource: ApiResource): boolean {
  if (bodies.every(({ mediaType }) => mediaType.includes('json-patch'))) return false;
  if (method === 'POST') return isVariable(resource) && CALLED_EDIT.test(`${id} ${summary}`);
  return method === 'PUT' || method === 'PATCH';
}

function isBulk(operation: Operation): boolean {
  return bodyOf(operation).type === 'array';
}

/** drf-spectacular gives an extra action the body of its view, in each of the three encodings, whatever it takes. */
function isMisdescribed(operation: Operation, page: ApiResource | undefined): boolean {
  const kind = page && (isVariable(page) ? recordSchemaOf(page) : recordSchemaOf(page.children.get('{}')));
  return operation.bodies.length === 3 && isSameKind(bodyOf(operation), kind);
}

function withoutBody(offer: Offer): Offer {
  return { ...offer, operation: { ...offer.operation, bodies: [], needsBody: false } };
}

/** A weak ETag never matches (RFC 9110 section 13.1.1), except at an API that says it takes one. */
function versionFor({ inputs, statuses }: Operation, { etag }: Held): string | undefined {
  const isAsked =
    inputs.some(({ name }) => name.toLowerCase() === 'if-match') ||
    statuses.some((each) => /^4(?:12|28)$/.test(each));
  return isAsked || etag?.startsWith('"') ? etag : undefined;
}
