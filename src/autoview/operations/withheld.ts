// A PUT replaces the whole record, so what is kept out of its form is added here, and never reaches the browser.
import { Failure } from '../../failure.js';
import { entriesOf, isObject, type Json, member, objectFrom } from '../../formats/json.js';
import { recordRulesOf } from '../../openapi/fields/record.js';
import { asWritten } from '../as-written.js';
import { readItem } from '../read-item.js';
import { bodyOf, partRecord, recordInBody } from './current.js';
import type { Guide } from './guide.js';
import { Veil } from './veil.js';

/** `sent`, with the hidden members that the record has now. Rejects if they cannot be told. */
export async function withWithheld(sent: Json, method: string, guide: Guide | undefined): Promise<Json> {
  const operation = guide?.spot?.resource.operations.get(method);
  if (!guide?.spot || !operation)
    throw new Failure('source', "The API's description does not have this edit");
  const { page, spot } = guide;
  // With its query, which may choose the record.
  const reply = asWritten(await page.get(page.read('url')), page.config.limits);
  const shown = await readItem(reply, page);
  const { schema, wrapper } = recordInBody(operation);
  const now = partRecord({ data: reply.data, item: shown.item }, schema, new Veil(shown, spot.resource));
  const own = wrapper === undefined ? sent : (member(sent, wrapper) ?? {});
  // Without the profile that the form was made under, there is no telling what the form lacked.
  if (shown.failure || !now || (!shown.profile && Object.keys(now.withheld).length === 0) || !isObject(own))
    throw (
      shown.failure ??
      new Failure('source', 'The hidden members of the record cannot be told', { url: reply.url })
    );
  const rules = recordRulesOf(operation, bodyOf(operation));
  const kept = entriesOf(now.withheld).filter(([name, value]) => {
    const declared = schema.properties?.get(name);
    return (
      (declared ? !declared.isReadOnly : rules.sendsBack(name, value, schema)) && !Object.hasOwn(own, name)
    );
  });
  const record = objectFrom([...entriesOf(own), ...kept]);
  return wrapper === undefined ? record : objectFrom([[wrapper, record]]);
}
