import { isStartOf } from '../autoview/operations/guide.js';
import type { Page } from '../page/page.js';
import { refuseUnreadableForm } from '../routing/access.js';
import { nextBatch } from '../upstream/batch.js';
import { asksForPage } from './api/short-text.js';
import { startCalls } from './api/start-calls.js';
import { treatmentOf } from './api/treatment.js';
import { logHints } from './forms/submission.js';
import type { Gateway } from './gateway.js';
import { landAfterOperation } from './pages/landing.js';
import { respondToUnanswered, respondToUnreadable } from './pages/refused-form.js';
import { respondToEmpty, respondWithoutApi, respondWithPage } from './pages/respond.js';
import { redirectAfter } from './pages/route-redirect.js';
import { orStartPage } from './pages/start.js';
import { withErrorToRender } from './pages/text-error.js';
import { lacksHidden, wholeEdit } from './pages/whole-edit.js';
import { type Intent, readIntent } from './request/intent.js';
import { startPage } from './request/start-page.js';
import type { Visit } from './request/visit.js';
import { passThrough } from './response/pass-through.js';
import { sendOnward, sendRedirect, sendRepeatAt, sendSeeOther } from './response/redirects.js';
import { sendFailure } from './response/send-failure.js';
import type { Stay } from './sign-in/stay.js';

/** One request, from the browser to the API and back. It never rejects. */
export async function journey(
  visit: Visit,
  { site, files, formBuffers, pages, signIn }: Gateway,
): Promise<void> {
  const { visitor, request } = visit;
  let stay: Stay | undefined;
  let intent: Intent | undefined;
  let page: Page | undefined;
  try {
    // Otherwise the API's answer is where requests meet, and a cached one has no such wait.
    if (site.replies) await nextBatch();
    if (files?.mayHold(visit) && (await files.send(visit))) return;
    stay = signIn && (await signIn.arrive(visit));
    site.access.refuseCrossOriginWrite(visitor, request.method);
    if (stay && (await signIn?.answerOwnPath(stay))) return;
    const repeated = pages.recent.send(visit);
    if (repeated) return await repeated;
    intent = await readIntent(visit, formBuffers);
    const { submission } = intent;
    if (submission?.seeOther !== undefined) return sendSeeOther(visit.reply, submission.seeOther);
    if (submission?.repeatAt !== undefined) return sendRepeatAt(visit.reply, submission.repeatAt);

    page = startPage(visit, intent);
    if (stay && (await signIn?.beforeCall(stay, page, intent))) return;
    if (submission?.unreadable) return await respondToUnreadable(visit, page, submission);
    const [target, route] = [page.read('target'), page.read('match')?.route];
    if (!target || route?.api === false) return await respondWithoutApi(visit, page, pages);

    if (submission) refuseUnreadableForm(visitor, target.upstream, submission.fields);
    if (submission && visit.watcher) logHints(submission, request.log);
    visit.upstream = target.upstream.name;
    if (lacksHidden(intent)) intent = await wholeEdit(visit, page, target, intent);
    let answer = await startCalls(visit, page, target, intent);
    if (visit.wishes.prefersHtml && isStartOf(target))
      answer = await orStartPage(page, target, answer, asksForPage(visit));
    if (answer.status >= 400) answer = await withErrorToRender({ visit, intent, page, target, answer });
    const answered = { visit, intent, page, target, answer };
    if (stay && (await signIn?.afterCall(stay, answered, pages))) return;

    const onward = route?.redirect && redirectAfter(visit, page, target, answer);
    if (onward) return sendOnward(visit, onward, { target, answer });
    if (submission && (await landAfterOperation(answered, submission))) return;
    switch (treatmentOf(visit, target, answer)) {
      case 'pass':
        return passThrough(visit, target, answer);
      case 'redirect':
        return sendRedirect(visit, page, target, answer);
      case 'empty':
        return await respondToEmpty(answered, pages);
      case 'render':
        return await respondWithPage(answered, pages);
    }
  } catch (error) {
    if (page && intent && (await respondToUnanswered(visit, page, intent, error))) return;
    await (stay && signIn ? signIn.recover(stay, page, intent, error) : sendFailure(visit, page, error));
  }
}
