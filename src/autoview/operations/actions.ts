// A page's writes, as the actions of its item.
import { member, objectFrom } from '../../formats/json.js';
import { formatOf } from '../../formats/media-type.js';
import type { Action } from '../../hypermedia/item.js';
import { collectionOf, type Spot } from '../../openapi/api.js';
import type { Operation, Schema } from '../../openapi/description.js';
import { keyNameAmong } from '../../openapi/keys.js';
import { type Offer, writesAt } from '../../openapi/offers.js';
import { isVariable, itemOf, type ApiResource } from '../../openapi/resources.js';
import { isSameKind, recordSchemaOf } from '../../openapi/shapes.js';
import { bodyOf, type Held, type Parted, partRecord, recordInBody } from './current.js';
import { briefly, CALLED_EDIT, labelOfOperation } from './titles.js';
import { formFor, type Workshop } from './workshop.js';

/** "New" and a list's other writes. */
export function listActions(spot: Spot, workshop: Workshop): Action[] {
  return writesAt(spot).flatMap((offer) => {
    const { operation } = offer;
    if (operation.method !== 'POST' || bodyOf(operation).type === 'array')
      return otherAction(offer, workshop);
    const action = formFor(offer, workshop);
    return action ? { ...action, kind: 'create', label: 'New', ok: 'Create' } : [];
  });
}

/** "Edit", "Delete" and an item's other writes at its own URL. */
export function itemActions(spot: Spot, held: Held, workshop: Workshop): Action[] {
  const offers = writesAt(spot);
  const edits = offers.filter(isEdit).sort((a, b) => byPreference(a.operation, b.operation));
  const edit =
    edits.reduce<Action | undefined>(
      (found, offer) => found ?? editAction(offer, held, workshop),
      undefined,
    ) ?? editAtCollection(spot, held, workshop);
  const others = offers.flatMap((offer): Action[] => {
    if (edits.includes(offer)) return [];
    const action = offer.operation.method === 'DELETE' ? formFor(offer, workshop) : undefined;
    const version = versionFor(offer.operation, held);
    return action ? [{ ...action, kind: 'delete', label: 'Delete', version }] : otherAction(offer, workshop);
  });
  return edit ? [edit, ...others] : others;
}

/** Any other write. `page` is the resource whose page offers it. */
export function otherAction(offer: Offer, workshop: Workshop, page?: ApiResource): Action[] {
  const { operation, resource } = offer;
  const bare = { ...offer, operation: { ...operation, bodies: [], needsBody: false } };
  const action = formFor(page && isMisdescribed(operation, page) ? bare : offer, workshop);
  if (!action) return [];
  // A description would turn a button into a form.
  const help = action.parameters.length > 0 ? briefly(operation.description) : undefined;
  const description = workshop.veil.betrays(help) ? undefined : help;
  const label = labelOfOperation(operation, resource);
  return [{ ...action, kind: 'other', rel: resource.segment, label, description }];
}

function editAction(offer: Offer, held: Held, workshop: Workshop): Action | undefined {
  const { operation } = offer;
  const { schema, wrapper } = recordInBody(operation);
  const record = partRecord(held, schema, workshop.veil);
  const replaces = operation.method !== 'PATCH';
  if (record && replaces && !mayReplace(operation, record, held)) return undefined;
  // A reply may also be one value, or a list of them.
  const shown = record?.shown ?? (workshop.veil.isDrawn ? undefined : held.data);
  if (shown === undefined) return undefined;
  const current = record && wrapper !== undefined ? objectFrom([[wrapper, shown]]) : shown;
  const withheld = record?.withheld ?? {};
  const action = formFor(offer, workshop, { current, withheld });
  if (!action || action.parameters.every(({ type }) => type === 'hidden')) return undefined;
  const lacksHidden = replaces && Object.keys(withheld).length > 0;
  const version = versionFor(operation, held);
  return { ...action, kind: 'edit', label: 'Edit', ok: 'Save', version, lacksHidden };
}

/** `PUT /pet` replaces the pet whose key is in its body. What a profile hides could not be read again from there. */
function editAtCollection(spot: Spot, held: Held, workshop: Workshop): Action | undefined {
  const collection = workshop.veil.isDrawn ? undefined : collectionOf(spot);
  const offer = collection && writesAt(collection).find(({ operation }) => operation.method === 'PUT');
  if (!offer || !isSameKind(bodyOf(offer.operation), recordSchemaOf(spot.resource))) return undefined;
  const writable = writableOf(offer.operation).map(([name]) => name);
  const key = keyNameAmong(writable, spot.resource);
  if (key === undefined || member(held.data, key) == null) return undefined;
  return editAction(offer, { ...held, etag: undefined }, workshop);
}

/** What a PUT leaves out is lost, so the form must have it all, or Viewgate must be able to add the rest. */
function mayReplace(operation: Operation, { shown, withheld }: Parted, { isRow }: Held): boolean {
  const writable = writableOf(operation);
  const isWhole = Object.keys(withheld).length === 0;
  if (isRow) {
    const hasAll = writable.every(
      ([name, { isWriteOnly }]) => isWriteOnly || member(shown, name) !== undefined,
    );
    return isWhole && hasAll && writable.length > 0;
  }
  const hasFile = writable.some(([, schema]) => (schema.items ?? schema).format === 'binary');
  const takesJson = operation.bodies.some(({ mediaType }) => formatOf(mediaType) === 'json');
  return isWhole || (takesJson && !hasFile && writable.length > 0);
}

/** PATCH writes less over what others have changed, but some APIs let it change less. */
function byPreference(a: Operation, b: Operation): number {
  const isPatch = ({ method }: Operation): number => Number(method === 'PATCH');
  return writableOf(b).length - writableOf(a).length || isPatch(b) - isPatch(a);
}

function writableOf(operation: Operation): [string, Schema][] {
  return [...(recordInBody(operation).schema.properties ?? [])].filter(([, { isReadOnly }]) => !isReadOnly);
}

function isEdit({ operation: { method, bodies, id, summary }, resource }: Offer): boolean {
  if (bodies.every(({ mediaType }) => mediaType.includes('json-patch'))) return false;
  if (method === 'POST') return isVariable(resource) && CALLED_EDIT.test(`${id} ${summary}`);
  return method === 'PUT' || method === 'PATCH';
}

/** drf-spectacular gives an extra action the body of its view, in each of the three encodings, whatever it takes. */
function isMisdescribed(operation: Operation, page: ApiResource): boolean {
  const kind = recordSchemaOf(isVariable(page) ? page : itemOf(page));
  return operation.bodies.length === 3 && isSameKind(bodyOf(operation), kind);
}

/** A weak ETag never matches (RFC 9110 section 13.1.1), except at an API that says it takes one. */
function versionFor({ inputs, statuses }: Operation, { etag }: Held): string | undefined {
  const isAsked =
    inputs.some(({ name }) => name.toLowerCase() === 'if-match') ||
    statuses.some((each) => /^4(?:12|28)$/.test(each));
  return isAsked || etag?.startsWith('"') ? etag : undefined;
}
