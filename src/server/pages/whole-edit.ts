import { guideFor } from '../../autoview/operations/guide.js';
import { withWithheld } from '../../autoview/operations/withheld.js';
import { asFailure, Failure } from '../../failure.js';
import { CONTROL } from '../../formats/field-name.js';
import { first } from '../../formats/headers.js';
import { stringifyJson } from '../../formats/json.js';
import { parseJsonAsWritten } from '../../formats/parse-json.js';
import type { Page } from '../../page/page.js';
import type { Target } from '../../upstream/upstream.js';
import { jsonBody } from '../forms/posted-form.js';
import type { Intent } from '../request/intent.js';
import { startPage } from '../request/start-page.js';
import type { Visit } from '../request/visit.js';

export function lacksHidden({ submission }: Intent): boolean {
  return submission?.fields.some(([name]) => name === CONTROL.lacksHidden) === true;
}

/** An edit with the values that a profile kept out of its form. Rejects, before anything is written, if they cannot be had. */
export async function wholeEdit(visit: Visit, page: Page, target: Target, intent: Intent): Promise<Intent> {
  const { method, url, headers, body } = intent;
  const { nesting, objects } = page.config.limits;
  try {
    if (!Buffer.isBuffer(body) || target.isAddressed) throw new Failure('source', 'The edit is not JSON');
    // The profile is that of the item's page, whose route need not be the write's.
    const guide = await guideFor(startPage(visit, { method: 'GET', url, outer: page }), target);
    const whole = await withWithheld(parseJsonAsWritten(body.toString(), nesting, objects), method, guide);
    const encoded = jsonBody(stringifyJson(whole), first(headers?.['content-type']));
    return { ...intent, body: encoded.body, headers: { ...headers, ...encoded.headers } };
  } catch (error) {
    const { message, details } = asFailure(error, 'source');
    throw new Failure('fetch', message, {
      url: details.url,
      status: 502,
      wasUnreached: true,
    });
  }
}
