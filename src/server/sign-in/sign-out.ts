// `/_viewgate/logout`, and a route's `signOut`.
import { asFailure, Failure } from '../../failure.js';
import type { Page } from '../../page/page.js';
import { refuseUnreadableForm } from '../../routing/access.js';
import type { Session } from '../../session/record.js';
import { failureFields } from '../../telemetry/log.js';
import { startCalls } from '../api/start-calls.js';
import { respondWithoutApi } from '../pages/respond.js';
import { redirectAtOnce } from '../pages/route-redirect.js';
import type { Intent } from '../request/intent.js';
import { startBlankPage } from '../request/start-page.js';
import { type After, cookieHeaders, oneOffHeaders } from '../response/headers.js';
import { sendAway, sendOnward } from '../response/redirects.js';
import { send, setHeaders } from '../response/send.js';
import { absoluteUrlOf } from './provider-login.js';
import { homePage } from './return-to.js';
import type { Stay } from './stay.js';

export async function signOutAtEndpoint(stay: Stay): Promise<void> {
  leave(stay, await stay.end(), homePage(stay.visit));
}

/** The session ends whatever the API answers: an outage must not leave a visitor signed in on a shared computer. */
export async function signOutByRoute(stay: Stay, page: Page, intent: Intent): Promise<void> {
  const { visit } = stay;
  if (stay.storeFailure) throw stay.storeFailure;
  const after = await tellApi(stay, page, intent);
  const ended = await stay.end();
  const onward = redirectAtOnce(page);
  const hasPage = onward === undefined && page.read('match')?.route.view && ended?.issuer !== 'oidc';
  if (!hasPage) return leave(stay, ended, onward ?? homePage(visit), after);
  setHeaders(visit.reply, cookieHeaders(visit, after));
  return respondWithoutApi(visit, startBlankPage(visit));
}

async function tellApi({ visit }: Stay, page: Page, intent: Intent): Promise<After | undefined> {
  const target = page.read('target');
  if (!target || page.read('match')?.route.api === false) return undefined;
  const warn = (failure: Failure): void =>
    visit.request.log.warn(failureFields(failure), 'the API did not take a sign-out');
  try {
    if (intent.submission) refuseUnreadableForm(visit.visitor, target.upstream, intent.submission.fields);
    const answer = await startCalls(visit, page, target, intent);
    const { status, body } = answer;
    if (!Buffer.isBuffer(body)) body.destroy();
    if (status >= 400 && status !== 401)
      warn(new Failure('source', `The API answered ${status}`, { url: target.url }));
    return { target, answer };
  } catch (error) {
    warn(asFailure(error, 'source'));
    return undefined;
  }
}

function leave({ visit, sessions }: Stay, ended: Session | undefined, page: string, after?: After): void {
  if (!visit.wishes.takesHtml)
    return send(visit.reply, 204, { ...cookieHeaders(visit, after), ...oneOffHeaders() });
  const away =
    ended?.issuer === 'oidc' && sessions.provider?.endSessionUrl(ended, absoluteUrlOf(visit, page));
  if (away) sendAway(visit, away, after);
  else sendOnward(visit, page, after);
}
