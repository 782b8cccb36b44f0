import type { Page } from '../page/page.js';
import { refuseUnreadableForm } from '../routing/access.js';
import { startCalls } from './api/start-calls.js';
import { treatmentOf } from './api/treatment.js';
import { logHints } from './forms/submission.js';
import type { Gateway } from './gateway.js';
import { isSmall, nextBatch } from './operations/batch.js';
import { respondToUnreadable } from './pages/refused-form.js';
import { respondToEmpty, respondWithoutApi, respondWithPage } from './pages/respond.js';
import { redirectAfter } from './pages/route-redirect.js';
import { readIntent } from './request/intent.js';
import { startPage } from './request/start-page.js';
import type { Visit } from './request/visit.js';
import { passThrough } from './response/pass-through.js';
import { sendOnward, sendRedirect, sendSeeOther } from './response/redirects.js';
import { sendFailure } from './response/send-failure.js';

/** One request, from the browser to the API and back. It never rejects. */
export async function journey(visit: Visit, { site, files, formBuffers, pages }: Gateway): Promise<void> {
  const { visitor, request } = visit;
  let page: Page | undefined;
  try {
    await nextBatch();
    if (files?.mayHold(visit) && (await files.send(visit))) return;
    site.access.refuseCrossOriginWrite(visitor, request.method);
    const intent = await readIntent(visit, formBuffers);
    const { submission } = intent;
    if (submission?.seeOther !== undefined) return sendSeeOther(visit.reply, submission.seeOther);

    page = startPage(visit, intent);
    if (submission?.unreadable) return await respondToUnreadable(visit, page, submission);
    const [target, route] = [page.read('target'), page.read('match')?.route];
    if (!target || route?.api === false) return await respondWithoutApi(visit, page);

    if (submission) refuseUnreadableForm(visitor, target.upstream, submission.fields);
    if (submission && visit.watcher) logHints(submission, request.log);
    visit.upstream = target.upstream.name;
    const answer = await startCalls(visit, page, target, intent);
    if (isSmall(answer)) await nextBatch();

    const onward = route?.redirect && redirectAfter(visit, page, target, answer);
    if (onward) return sendOnward(visit, onward, { target, answer });
    switch (treatmentOf(visit, target, answer)) {
      case 'pass':
        return passThrough(visit, target, answer);
      case 'redirect':
        return sendRedirect(visit, page, target, answer);
      case 'empty':
        return await respondToEmpty({ visit, intent, page, target, answer }, pages);
      case 'render':
        return await respondWithPage({ visit, intent, page, target, answer }, pages);
    }
  } catch (error) {
    await sendFailure(visit, page, error);
  }
}
