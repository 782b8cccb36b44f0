import { STATUS_CODES } from 'node:http';
import { failurePage, wrap } from '../../compose/compose.js';
import type { Page } from '../../compose/page.js';
import { Failure, messageOf } from '../../failure.js';
import { startBlankPage } from '../request/start-page.js';
import type { Visit } from '../request/visit.js';
import { report, sendPage } from './send-page.js';

/** Answers with the error page, or with RFC 9457 JSON for a client that wants no HTML. It never rejects. */
export async function sendFailure(visit: Visit, page: Page | undefined, error: unknown): Promise<void> {
  const { reply, request, wishes, gateway, visitor } = visit;
  if (!(error instanceof Failure)) request.log.error({ err: error }, 'unexpected error');
  if (reply.raw.headersSent || visitor.cancellation.isCancelled) return void reply.hijack().raw.destroy();
  const failure = error instanceof Failure ? error : new Failure('render', messageOf(error), { status: 500 });
  const { status = 502, publicMessage } = failure.details;
  if (failure.kind === 'breaker')
    reply.header('retry-after', Math.ceil(gateway.site.config.breaker.resetMs / 1000));
  else if (status === 503) reply.header('retry-after', 1);
  try {
    if (wishes.takesHtml) {
      const shown = page ?? startBlankPage(visit);
      await sendPage(visit, { page: shown }, await wrap(shown, await failurePage(shown, failure)));
      return;
    }
    if (status >= 500) report(visit, [{ slot: '(root)', failure }]);
    const problem = { title: STATUS_CODES[status], status, detail: publicMessage };
    reply.code(status).type('application/problem+json').header('cache-control', 'no-store').send(problem);
  } catch (another) {
    request.log.error({ err: another }, 'the error page could not be sent');
    reply.hijack().raw.destroy();
  }
}
