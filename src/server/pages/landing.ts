import { asWritten } from '../../autoview/as-written.js';
import { guideFor } from '../../autoview/operations/guide.js';
import { landingAfter } from '../../autoview/operations/landing.js';
import { CONTROL } from '../../formats/field-name.js';
import { first } from '../../formats/headers.js';
import { ACTION_KINDS } from '../../openapi/notice.js';
import type { Submission } from '../forms/submission.js';
import { landingHeaders } from '../response/headers.js';
import { send } from '../response/send.js';
import { readReply } from './render.js';
import type { Answered } from './respond.js';

/** After a form from an API's description, sends the browser to a page that says what was done. False if it does not. */
export async function landAfterOperation(
  { visit, page, target, answer }: Answered,
  { fields, method, pageUrl: formPage }: Submission,
): Promise<boolean> {
  const { status, headers, body, wasRead } = answer;
  const written = fields.find(([name]) => name === CONTROL.kind)?.[1];
  const kind = ACTION_KINDS.find((each) => each === written);
  if (!kind || status >= 300 || method === 'GET' || visit.htmx.isFragment || target.isAddressed) return false;
  const isData = wasRead && Buffer.isBuffer(body);
  // An action may well answer with a file.
  if (kind === 'other' && !isData && !(Buffer.isBuffer(body) && body.length === 0)) return false;
  // The write is done, so nothing that fails from here on may give an error page.
  const guide = await guideFor(page, target).catch(() => undefined);
  if (!guide) return false;
  const read = isData
    ? await readReply(page, { ...target, status, headers, body }).catch(() => undefined)
    : undefined;
  if (read?.choice) return false;
  const named = first(headers.location);
  const url = named === undefined ? undefined : page.browserUrl(named, target);
  const location = url !== undefined && page.offers(url, 'GET', target.upstream) ? url : undefined;
  const reply = read && asWritten(read.reply, page.config.limits);
  const landing = await landingAfter({ kind, method, status, reply, location, formPage }, guide).catch(
    () => undefined,
  );
  if (!landing) return false;
  if (!Buffer.isBuffer(body)) body.destroy();
  send(visit.reply, 303, landingHeaders(visit, landing.url, landing.notice, { target, answer }));
  return true;
}
