import { anticipateSources } from '../compose/anticipate.js';
import type { Page } from '../compose/page.js';
import { refuseUnreadableForm } from '../routing/access.js';
import { callApi, treatmentOf } from './api/call-api.js';
import { isSmall, nextBatch } from './operations/batch.js';
import { respondToEmpty, respondWithoutApi, respondWithPage } from './pages/respond.js';
import { readIntent } from './request/intent.js';
import { startPage } from './request/start-page.js';
import type { Visit } from './request/visit.js';
import { passThrough } from './response/pass-through.js';
import { sendRedirect } from './response/redirects.js';
import { sendFailure } from './response/send-failure.js';

/** One request, from the browser to the API and back. It never rejects. */
export async function journey(visit: Visit): Promise<void> {
  let page: Page | undefined;
  try {
    await nextBatch();
    if (visit.gateway.files?.mayHold(visit) && (await visit.gateway.files.send(visit))) return;
    visit.gateway.site.access.refuseCrossOriginWrite(visit.visitor, visit.request.method);
    const intent = await readIntent(visit);
    const seeOther = intent.submission?.seeOther;
    if (seeOther !== undefined) return void visit.reply.redirect(seeOther, 303);

    page = startPage(visit, intent);
    const { target, match } = page.asked;
    if (!target || match?.route.api === false) return await respondWithoutApi(visit, page);

    if (intent.submission) refuseUnreadableForm(visit.visitor, target.upstream, intent.submission.fields);
    visit.upstream = target.upstream.name;
    // After a write, sources must show its result, so they wait for it.
    if (match && page.method === 'GET' && visit.wishes.prefersHtml) anticipateSources(page);
    const answer = await callApi(visit, page, target, intent);
    if (isSmall(answer)) await nextBatch();

    switch (treatmentOf(visit, target, answer)) {
      case 'pass':
        return passThrough(visit, target, answer);
      case 'redirect':
        return sendRedirect(visit, page, target, answer);
      case 'empty':
        return await respondToEmpty(visit, page, target, answer, intent);
      case 'render':
        return await respondWithPage(visit, page, target, answer, intent);
    }
  } catch (error) {
    await sendFailure(visit, page, error);
  }
}
