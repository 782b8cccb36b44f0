// `/_viewgate/login` and `/_viewgate/callback`.
import { returningTo } from '../../compose/account.js';
import { SIGN_IN_PATHS } from '../../config/session.js';
import { asFailure, Failure } from '../../failure.js';
import { pathOf } from '../../formats/url.js';
import type { PendingLogins } from '../../session/pending-logins.js';
import type { Provider } from '../../session/provider.js';
import { newSession } from '../../session/record.js';
import { failureFields } from '../../telemetry/log.js';
import type { Visit } from '../request/visit.js';
import { sendAway, sendOnward } from '../response/redirects.js';
import { homePage, takeReturnPage } from './return-to.js';
import type { Stay } from './stay.js';

export class ProviderLogin {
  constructor(
    private readonly provider: Provider,
    private readonly pending: PendingLogins,
  ) {}

  async begin(stay: Stay): Promise<void> {
    const { visit, jar } = stay;
    const returnTo = takeReturnPage(stay) ?? homePage(visit);
    try {
      const { url, login } = await this.provider.begin(callbackUrlOf(visit), returnTo);
      await this.pending.keep(login, jar);
      sendAway(visit, url);
    } catch (error) {
      throw offeringRetry(stay, error, returnTo);
    }
  }

  /** A failure ends on a page with a link, since a redirect to the login could come straight back here. */
  async finish(stay: Stay): Promise<void> {
    const { visit, jar } = stay;
    const arrivedAt = new URL(callbackUrlOf(visit));
    arrivedAt.search = visit.url.slice(pathOf(visit.url).length);
    const login = await this.pending.take(arrivedAt.searchParams.get('state'), jar);
    try {
      if (!login) throw notBegunHere();
      await stay.begin(newSession('oidc', await this.provider.finish(arrivedAt, login)));
    } catch (error) {
      throw offeringRetry(stay, error, login?.returnTo ?? homePage(visit));
    }
    stay.sessions.count('signed_in');
    sendOnward(visit, login.returnTo);
  }
}

/** Throws where `Host` is no host, and `server.publicUrl` does not stand in for it. */
export function absoluteUrlOf({ visitor: { entrance } }: Visit, path: string): string {
  const url = URL.parse(`${entrance.protocol}://${entrance.host}`);
  if (url) return url.origin + path;
  throw new Failure('request', 'The Host header is malformed', { status: 400 });
}

function callbackUrlOf(visit: Visit): string {
  return absoluteUrlOf(visit, visit.visitor.entrance.prefix + SIGN_IN_PATHS.callback);
}

function notBegunHere(): Failure {
  const publicMessage =
    'This sign-in has run out, is already finished, or was begun in another browser. It needs cookies.';
  return new Failure('request', 'No cookie has the state of this callback', { status: 400, publicMessage });
}

function offeringRetry({ visit, sessions }: Stay, error: unknown, returnTo: string): Failure {
  const failure = asFailure(error, 'source');
  const { kind, message, details } = failure;
  sessions.count('sign_in_failed');
  // Sending the page logs only what is the site's own fault.
  if ((details.status ?? 502) < 500) visit.request.log.warn(failureFields(failure), 'a sign-in failed');
  const login = visit.visitor.entrance.prefix + SIGN_IN_PATHS.login;
  return new Failure(kind, message, { ...details, retryUrl: returningTo(login, returnTo) });
}
