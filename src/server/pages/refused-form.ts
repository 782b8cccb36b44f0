import { labelOfPath } from '../../autoview/labels.js';
import { isStartOf } from '../../autoview/operations/guide.js';
import { viewProblem } from '../../autoview/problem-view.js';
import { compose, wrap } from '../../compose/compose.js';
import { ROOT } from '../../compose/error-page.js';
import { type Cause, Failure, refusal } from '../../failure.js';
import { isUnder } from '../../formats/url.js';
import type { Draft } from '../../page/draft.js';
import type { Page } from '../../page/page.js';
import type { Composed } from '../../page/rendered.js';
import { callOf } from '../../routing/routes.js';
import { isSafeMethod } from '../../upstream/exchange.js';
import type { ApiReply } from '../../upstream/reply.js';
import { withOtherSlash } from '../api/call-address.js';
import { type Rejection, renderRefused, type Revisited } from '../forms/refused.js';
import { inFormsTerms } from '../forms/route-body.js';
import { isDescribed, type Submission } from '../forms/submission.js';
import type { Intent } from '../request/intent.js';
import { startPage } from '../request/start-page.js';
import { refererOf, type Visit } from '../request/visit.js';
import { report, sendPage } from '../response/send-page.js';
import { readReply, renderRoute } from './render.js';
import { orStartPage } from './start.js';

const UNANSWERED: readonly Cause[] = ['fetch', 'timeout', 'breaker'];

/** The form that the API refused, with its message; `undefined` if there is none to show. */
export async function refusedForm(
  visit: Visit,
  page: Page,
  reply: ApiReply,
  submission: Submission,
): Promise<Composed | undefined> {
  const [said, transform] = [await viewProblem(reply, page), page.read('match')?.route.body];
  const problem = transform ? inFormsTerms(said, transform) : said;
  return showRefused(visit, page, { status: reply.status, problem }, submission);
}

/** Brings back a form with a value that is not of its type, as if the API had refused it. */
export async function respondToUnreadable(visit: Visit, page: Page, submission: Submission): Promise<void> {
  const errors = (submission.unreadable ?? []).map((error) => ({
    ...error,
    label: labelOfPath(error.field ?? ''),
  }));
  const form =
    visit.wishes.takesHtml &&
    (await showRefused(visit, page, { status: 400, problem: { errors } }, submission));
  if (!form) throw refusal(400, errors.map(({ field, message }) => `${field}: ${message}`).join(' '));
  await sendPage(visit, { page }, await wrap(page, form));
}

/** Brings back a form that was turned down through no fault of its own. Gives false if there is none to show. */
export async function respondWithFormAgain(
  visit: Visit,
  page: Page,
  submission: Submission,
  failure: Failure,
): Promise<boolean> {
  const { status = 503, publicMessage: detail } = failure.details;
  const form =
    visit.wishes.takesHtml &&
    (await showRefused(visit, page, { status, problem: { detail, errors: [] } }, submission));
  if (form) await sendPage(visit, { page, failure }, await wrap(page, form));
  return Boolean(form);
}

/** The same where the write of a route or a described form got no answer, so that an outage costs nobody what they wrote. It never rejects. */
export async function respondToUnanswered(
  visit: Visit,
  page: Page,
  { isForm, submission }: Intent,
  error: unknown,
): Promise<boolean> {
  if (!(error instanceof Failure) || !UNANSWERED.includes(error.kind)) return false;
  const call = callOf(page.read('match')?.route);
  if (!isForm || !submission || (call ? isSafeMethod(call.method) : !isDescribed(submission))) return false;
  if (visit.visitor.cancellation.isCancelled || error.details.publicMessage !== undefined) return false;
  const { kind, message, details } = error;
  const publicMessage =
    kind === 'breaker' || details.wasUnreached
      ? 'The service is not available just now, so nothing was saved. Please try again.'
      : 'The service did not answer. Check whether this was saved before you send it again.';
  const failure = new Failure(kind, message, { status: 502, ...details, publicMessage });
  const isSent = await respondWithFormAgain(visit, page, submission, failure).catch(() => false);
  if (isSent) report(visit, [{ slot: ROOT, failure }]);
  return isSent;
}

async function showRefused(
  visit: Visit,
  page: Page,
  refused: Rejection,
  submission: Submission,
): Promise<Composed | undefined> {
  const rendered = await renderRefused(submission, refused, page, {
    // A route's form is most often on the page that it posts to.
    referer: refererOf(visit) ?? (page.read('target')?.isAddressed ? page.read('url') : undefined),
    isFragment: page.read('isFragment'),
    revisit: (url, draft) => revisit(visit, page, url, draft),
  });
  return rendered && { ...rendered, status: refused.status };
}

/** Another page, as a GET by this visitor would give it. */
async function revisit(
  visit: Visit,
  outer: Page,
  browserUrl: string,
  draft: Draft | undefined,
): Promise<Revisited> {
  const { prefix } = visit.visitor.entrance;
  const unusable = new Failure('source', 'The page of the form cannot be shown again', { url: browserUrl });
  if (!isUnder(browserUrl, prefix)) throw unusable;
  const page = startPage(visit, { method: 'GET', url: browserUrl.slice(prefix.length) || '/', draft, outer });
  const target = page.read('target');
  let composed: Composed;
  if (!target || page.read('match')?.route.api === false) composed = await renderRoute(page);
  else {
    const request = { headers: page.read('negotiation') };
    let answer = await page.sources.send(target, request);
    const slashed = withOtherSlash(target, answer);
    if (slashed) answer = await page.sources.send(slashed, request);
    const { reply, choice } = await readReply(page, await orStartPage(page, target, answer));
    if (reply.data === undefined && !isStartOf(target)) throw unusable;
    composed = await compose(page, reply, choice);
  }
  if (composed.status >= 300) throw unusable;
  return { part: () => wrap(page, composed, true), whole: () => wrap(page, composed, false) };
}
