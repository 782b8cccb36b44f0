// A PUT replaces the whole record, so what a profile keeps out of its form is added here, and never reaches the browser.
import { Failure } from '../../failure.js';
import { entriesOf, isObject, type Json, member, objectFrom } from '../../formats/json.js';
import { asWritten } from '../as-written.js';
import { readItem } from '../read-item.js';
import { bodyOf } from './actions.js';
import { recordInBody, recordInReply, shownRecord, withKeys } from './current.js';
import type { Guide } from './guide.js';
import { Veil } from './veil.js';

/** `sent`, with the hidden members that the record has now. Rejects if they cannot be told. */
export async function withWithheld(sent: Json, method: string, guide: Guide | undefined): Promise<Json> {
  const operation = guide?.spot?.resource.operations.get(method);
  const url = guide?.spot && guide.url(guide.spot);
  if (!guide?.spot || !operation || url === undefined)
    throw new Failure('source', "The API's description does not have this edit");
  const { page, spot } = guide;
  const reply = asWritten(await page.get(url), page.config.limits);
  const shown = await readItem(reply, page);
  const { schema, wrapper } = recordInBody(bodyOf(operation));
  const [whole, own] = [
    recordInReply(reply.data, schema),
    wrapper === undefined ? sent : (member(sent, wrapper) ?? {}),
  ];
  if (shown.failure || !whole || !isObject(own))
    throw shown.failure ?? new Failure('source', 'The record to edit is not an object', { url: reply.url });
  const veil = new Veil(shown, spot.resource);
  const visible = withKeys(shownRecord(shown.item), schema);
  const kept = entriesOf(withKeys(whole, schema)).filter(([name]) => {
    const declared = schema.properties?.get(name) ?? schema.others;
    const isHidden = !Object.hasOwn(visible, name) || veil.hides([name], declared);
    return declared !== undefined && !declared.isReadOnly && isHidden && !Object.hasOwn(own, name);
  });
  const record = objectFrom([...entriesOf(own), ...kept]);
  return wrapper === undefined ? record : objectFrom([[wrapper, record]]);
}
