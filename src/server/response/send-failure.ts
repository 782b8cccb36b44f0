import { STATUS_CODES } from 'node:http';
import { wrap } from '../../compose/compose.js';
import { failurePage } from '../../compose/error-page.js';
import { Failure, messageOf } from '../../failure.js';
import type { Page } from '../../page/page.js';
import { startBlankPage } from '../request/start-page.js';
import type { Visit } from '../request/visit.js';
import { problemHeaders } from './headers.js';
import { report, sendPage } from './send-page.js';
import { send } from './send.js';

/** Answers with the error page, or with RFC 9457 JSON for a client that wants no HTML. It never rejects. */
export async function sendFailure(visit: Visit, page: Page | undefined, error: unknown): Promise<void> {
  const { reply, request, wishes, visitor } = visit;
  if (!(error instanceof Failure)) request.log.error({ err: error }, 'unexpected error');
  if (reply.raw.headersSent || visitor.cancellation.isCancelled) return void reply.hijack().raw.destroy();
  const failure = error instanceof Failure ? error : new Failure('render', messageOf(error), { status: 500 });
  const { status = 502, publicMessage } = failure.details;
  try {
    if (wishes.takesHtml) {
      const shown = page ?? startBlankPage(visit);
      await sendPage(visit, { page: shown, failure }, await wrap(shown, await failurePage(shown, failure)));
      return;
    }
    if (status >= 500) report(visit, [{ slot: '(root)', failure }]);
    const problem = { title: STATUS_CODES[status], status, detail: publicMessage };
    send(reply, status, problemHeaders(visit, failure), problem);
  } catch (another) {
    request.log.error({ err: another }, 'the error page could not be sent');
    reply.hijack().raw.destroy();
  }
}
