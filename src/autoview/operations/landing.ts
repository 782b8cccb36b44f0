// Where the browser goes once the API has taken a generated form.
import { entriesOf, isNumber, isObject, type Json, type JsonObject, member } from '../../formats/json.js';
import { isUnder, pathOf, withoutLastSlash } from '../../formats/url.js';
import { toItem } from '../../hypermedia/convert.js';
import { asText } from '../../hypermedia/members.js';
import { collectionOf, type Spot } from '../../openapi/api.js';
import type { Operation } from '../../openapi/description.js';
import type { ActionKind, Notice } from '../../openapi/notice.js';
import { itemOf } from '../../openapi/resources.js';
import { isSameKind, recordSchemaOf, rowSchemaOf, wrapperIn } from '../../openapi/shapes.js';
import { maySeeData } from '../../routing/access.js';
import type { WrittenReply } from '../as-written.js';
import { readItem } from '../read-item.js';
import { shownRecord } from './current.js';
import type { Guide } from './guide.js';
import { pagesAbove } from './navigation.js';
import { spotOfRecord } from './records.js';
import { asWords, labelOfOperation, oneOf, wholeOf } from './titles.js';

const SECRET = /secret|token|key$/i;
const REMARK = /^(?:message|msg|detail|status|result|ok|success)$/;
const MAX_REMARK_LENGTH = 200;

/** A write that the API has answered with a 2xx. */
export interface Done {
  readonly kind: ActionKind;
  readonly method: string;
  readonly status: number;
  readonly reply: WrittenReply | undefined;
  /** The browser's URL for the reply's `Location`, if it has a page. */
  readonly location: string | undefined;
  readonly formPage: string | undefined;
}

/** `undefined` if the reply tells something that no other page would, and so is to be shown. */
export async function landingAfter(
  done: Done,
  guide: Guide,
): Promise<{ url: string; notice: Notice } | undefined> {
  const { kind, method, status, reply } = done;
  const { spot } = guide;
  const operation = spot?.resource.operations.get(method);
  if (!spot || !operation) return undefined;
  const url = await (kind === 'other'
    ? afterAction(done, spot, operation, guide)
    : afterChange(done, spot, guide));
  if (url === undefined) return undefined;
  const notice: Notice = {
    kind: status === 202 ? 'accepted' : kind,
    subject:
      kind === 'other'
        ? labelOfOperation(operation, spot.resource)
        : (kind === 'create' ? oneOf : wholeOf)(spot.resource),
    message: kind === 'other' && reply ? await remarkIn(reply, guide) : undefined,
  };
  return { url, notice };
}

/** After New, Edit or Delete. */
async function afterChange(done: Done, spot: Spot, guide: Guide): Promise<string | undefined> {
  const { kind, reply, location, formPage } = done;
  const above = pageAbove(guide);
  const back = formPage ?? above;
  const wasOnOwnPage = isUnder(formPage ?? '', withoutLastSlash(pathOf(guide.page.read('url'))));
  if (kind === 'delete') return wasOnOwnPage ? above : back;
  // An edit may have changed the key.
  if (kind === 'edit')
    return (await pageOfRecord(reply, wasOnOwnPage ? collectionOf(spot) : undefined, guide)) ?? back;
  const home = guide.api.homeOfRows(spot);
  if (maySeeData(guide.target) && hasOneTimeSecret(unwrapped(reply?.data), home ?? spot)) return undefined;
  return location ?? (await pageOfRecord(reply, home, guide)) ?? back;
}

async function afterAction(
  { reply, location, formPage }: Done,
  spot: Spot,
  operation: Operation,
  guide: Guide,
): Promise<string | undefined> {
  if (location !== undefined) return location;
  const [above, home] = [pagesAbove(guide).at(-1), guide.api.homeOfRows(spot)];
  const back = formPage ?? pageAbove(guide);
  const declared = operation.reply && (wrapperIn(operation.reply)?.schema ?? operation.reply);
  // The item that was acted on, or a copy of it.
  const sibling = await pageOfRecord(reply, above && collectionOf(above.spot), guide);
  if (above && isSameKind(declared, recordSchemaOf(above.spot.resource))) return sibling ?? back;
  const isNew = home !== undefined && isSameKind(declared, recordSchemaOf(itemOf(home.resource)));
  const isSameItem = sibling !== undefined && sibling === above?.url && !declared?.properties;
  const tellsMore = maySeeData(guide.target) && !isSameItem && !isRemark(reply?.data);
  return (await pageOfRecord(reply, isNew ? home : undefined, guide)) ?? (tellsMore ? undefined : back);
}

function pageAbove(guide: Guide): string | undefined {
  return pagesAbove(guide).at(-1)?.url ?? guide.startUrl;
}

/** The page in `collection` of the record in a reply, unless the profile for that page hides its key. */
async function pageOfRecord(
  reply: WrittenReply | undefined,
  collection: Spot | undefined,
  guide: Guide,
): Promise<string | undefined> {
  const data = unwrapped(reply?.data);
  const own = collection && isObject(data) ? spotOfRecord(toItem(data), collection) : undefined;
  const href = own && guide.href(own);
  if (!reply || !collection || !own || href === undefined) return undefined;
  const asThere = guide.asIfFrom(href, reply);
  if (!maySeeData(reply) && guide.page.routeOf(asThere)?.profile === undefined) return guide.url(own);
  const { item, profile } = await readItem(asThere, guide.page);
  return !profile || spotOfRecord(item, collection) ? guide.url(own) : undefined;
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
  return isObject(data) && saidIn(data).every(([name, value]) => REMARK.test(name) && isShort(value));
}

/** Less the status and the kind that many APIs put beside a message. */
function saidIn(data: JsonObject): [string, Json][] {
  const isStatus = ([name, value]: [string, Json]): boolean =>
    /^(?:code|status(?:_?code)?)$/i.test(name) && isNumber(value) && /^(?:0|2\d\d)$/.test(String(value));
  const hasStatus = entriesOf(data).some(isStatus) && (data.message ?? data.msg) !== undefined;
  return entriesOf(data).filter((entry) => !hasStatus || !(isStatus(entry) || entry[0] === 'type'));
}

async function remarkIn(reply: WrittenReply, { page }: Guide): Promise<string | undefined> {
  if (!maySeeData(reply) || !isObject(reply.data) || !isRemark(reply.data)) return undefined;
  const { item, profile } = await readItem(reply, page);
  const shown = profile ? shownRecord(item) : reply.data;
  const said = saidIn(reply.data)
    .map(([name]) => member(shown, name))
    .filter((value) => typeof value === 'string' && !/^(?:ok|success)$/i.test(value));
  const remark = said.map(asText).join(': ');
  // It follows a full stop.
  return /^[a-z]+(?:[_ ][a-z]+)*$/.test(remark) ? `${asWords(remark)}.` : remark || undefined;
}
