// Where the browser goes once the API has taken a generated form.
import { entriesOf, isObject, type Json, member } from '../../formats/json.js';
import { isUnder, pathOf, withoutLastSlash } from '../../formats/url.js';
import { toItem } from '../../hypermedia/convert.js';
import type { Action } from '../../hypermedia/item.js';
import { asText } from '../../hypermedia/members.js';
import type { Spot } from '../../openapi/api.js';
import type { Operation } from '../../openapi/description.js';
import { isVariable, itemOf } from '../../openapi/resources.js';
import { isSameKind, recordSchemaOf, rowSchemaOf, wrapperIn } from '../../openapi/shapes.js';
import type { Notice } from '../../openapi/notice.js';
import { maySeeData } from '../../routing/access.js';
import type { Guide } from './guide.js';
import { pagesAbove } from './navigation.js';
import { keyOfRecord, spotOfKey } from './records.js';
import { labelOfOperation, oneOf } from './titles.js';

const SECRET = /secret|token|key$/i;
const REMARK = /^(?:message|msg|detail|status|result|ok|success)$/;
const MAX_REMARK_LENGTH = 200;

/** A write that the API has answered with a 2xx. */
export interface Done {
  readonly kind: NonNullable<Action['kind']>;
  readonly method: string;
  readonly status: number;
  readonly data: Json | undefined;
  /** The browser's URL for the reply's `Location`, if it has a page. */
  readonly location: string | undefined;
  readonly formPage: string | undefined;
}

/** `undefined` if the reply tells something that no other page would, and so is to be shown. */
export function landingAfter(done: Done, guide: Guide): { url: string; notice: Notice } | undefined {
  const { kind, method, status } = done;
  const { spot } = guide;
  const operation = spot?.resource.operations.get(method);
  if (!spot || !operation) return undefined;
  const url = destinationOf(done, spot, operation, guide);
  const notice: Notice = {
    kind: status === 202 ? 'accepted' : kind,
    subject: kind === 'other' ? labelOfOperation(operation, spot.resource) : oneOf(spot.resource),
    message: kind === 'other' && maySeeData(guide.target) ? remarkIn(done.data) : undefined,
  };
  return url === undefined ? undefined : { url, notice };
}

function destinationOf(done: Done, spot: Spot, operation: Operation, guide: Guide): string | undefined {
  const { kind, location, formPage } = done;
  const data = unwrapped(done.data);
  const above = pagesAbove(guide).at(-1);
  const nearest = above?.url ?? guide.startUrl;
  const back = formPage ?? nearest;
  const wasOnOwnPage = isUnder(formPage ?? '', withoutLastSlash(pathOf(guide.page.read('url'))));
  const pageOfRecordIn = (collection: Spot | undefined): string | undefined => {
    const own =
      collection && isObject(data) ? spotOfKey(collection, keyOfRecord(toItem(data), collection)) : undefined;
    return own && guide.url(own);
  };
  if (kind === 'delete') return wasOnOwnPage ? nearest : back;
  // An edit may have changed the key.
  if (kind === 'edit') return (wasOnOwnPage ? pageOfRecordIn(collectionOf(spot)) : undefined) ?? back;
  const home = guide.api.homeOfRows(spot);
  const isShown = maySeeData(guide.target);
  if (isShown && kind === 'create' && hasOneTimeSecret(data, home ?? spot)) return undefined;
  if (kind === 'create') return location ?? pageOfRecordIn(home) ?? back;
  const reply = operation.reply && (wrapperIn(operation.reply)?.schema ?? operation.reply);
  const isOfPage = above !== undefined && isSameKind(reply, recordSchemaOf(above.spot.resource));
  // A copy is another item of the same collection.
  if (isOfPage) return location ?? pageOfRecordIn(collectionOf(above.spot)) ?? back;
  const isNew = home !== undefined && isSameKind(reply, recordSchemaOf(itemOf(home.resource)));
  const isSameItem =
    above !== undefined && pageOfRecordIn(collectionOf(above.spot)) === above.url && !reply?.properties;
  const onward = location ?? (isNew ? pageOfRecordIn(home) : undefined);
  return onward ?? (isShown && !isSameItem && !isRemark(done.data) ? undefined : back);
}

function collectionOf({ resource, segments }: Spot): Spot | undefined {
  return isVariable(resource) && resource.parent
    ? { resource: resource.parent, segments: segments.slice(0, -1) }
    : undefined;
}

/** The record in `{ data: … }`. */
function unwrapped(data: Json | undefined): Json | undefined {
  if (!isObject(data) || Object.hasOwn(data, 'id')) return data;
  const inner = member(data, 'data') ?? (Object.keys(data).length === 1 ? Object.values(data)[0] : undefined);
  return isObject(inner) ? inner : data;
}

/** Such as a new API key, which the item's own page does not have. */
function hasOneTimeSecret(data: Json | undefined, home: Spot): boolean {
  const later = (recordSchemaOf(itemOf(home.resource)) ?? rowSchemaOf(home.resource))?.properties;
  if (!isObject(data) || !later) return false;
  return entriesOf(data).some(
    ([name, value]) => SECRET.test(name) && typeof value === 'string' && !later.has(name),
  );
}

/** Whether a reply has no more to say than a notice can. */
function isRemark(data: Json | undefined): boolean {
  if (data === undefined || data === null || data === true) return true;
  const isShort = (value: Json): boolean =>
    value === true || (typeof value === 'string' && value.length <= MAX_REMARK_LENGTH);
  return isObject(data) && entriesOf(data).every(([name, value]) => REMARK.test(name) && isShort(value));
}

function remarkIn(data: Json | undefined): string | undefined {
  if (!isObject(data) || !isRemark(data)) return undefined;
  const said = Object.values(data).filter(
    (value) => typeof value === 'string' && !/^(?:ok|success)$/i.test(value),
  );
  return said.map(asText).join(': ') || undefined;
}
