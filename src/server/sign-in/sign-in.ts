// What sessions add to a request's journey.
import type { FastifyRequest } from 'fastify';
import type { SessionConfig } from '../../config/schema.js';
import { secretsOf, SIGN_IN_PATHS } from '../../config/session.js';
import { Failure, refusal } from '../../failure.js';
import type { Json } from '../../formats/json.js';
import { pathOf } from '../../formats/url.js';
import type { Page } from '../../page/page.js';
import type { Site } from '../../page/site.js';
import { getsToken, SignInNeeded } from '../../routing/access.js';
import { PendingLogins } from '../../session/pending-logins.js';
import { type SessionOptions, Sessions } from '../../session/sessions.js';
import { asToken, dataWithoutTokens } from '../../session/tokens.js';
import { isSafeMethod } from '../../upstream/exchange.js';
import { treatmentOf } from '../api/treatment.js';
import type { PageCache } from '../pages/page-cache.js';
import { respondWithFormAgain } from '../pages/refused-form.js';
import type { Answered } from '../pages/respond.js';
import type { Intent } from '../request/intent.js';
import { startBlankPage } from '../request/start-page.js';
import type { Visit } from '../request/visit.js';
import { sendFailure } from '../response/send-failure.js';
import { signInWith } from './own-login.js';
import { ProviderLogin } from './provider-login.js';
import { signOutAtEndpoint, signOutByRoute } from './sign-out.js';
import { Stay } from './stay.js';
import { canBeSentToLogin, refuseLoop, sendToLogin } from './to-login.js';

/** Who is signed in, by the host application's own login. */
export interface Identified {
  /** `$user`. It is copied as JSON. */
  readonly user?: unknown;
  /** For the upstreams that have `authorization`. */
  readonly token?: string;
}

type Nobody = undefined | null | false | void;
export type Identify = (request: FastifyRequest) => Identified | Nobody | Promise<Identified | Nobody>;

export interface SignInOptions extends SessionOptions {
  readonly identify?: Identify;
}

/** Each step gives true if it has answered the request. */
export class SignIn {
  private constructor(
    private readonly sessions: Sessions,
    private readonly login: ProviderLogin | undefined,
    private readonly identify: Identify | undefined,
  ) {}

  static async start(site: Site, settings: SessionConfig, options: SignInOptions): Promise<SignIn> {
    const sessions = await Sessions.start(site, settings, options);
    const { provider } = sessions;
    const login = provider && new ProviderLogin(provider, new PendingLogins(secretsOf(settings)));
    return new SignIn(sessions, login, options.identify);
  }

  /** Finds out who the visitor is. */
  async arrive(visit: Visit): Promise<Stay> {
    const stay = new Stay(visit, this.sessions);
    const known = this.identify && (await this.identify(visit.request));
    if (!known) await stay.resume();
    else {
      const token = asToken(known.token);
      if (known.token && !token)
        throw new Failure('render', 'identify gave a token that is not one line of ASCII text', {
          status: 500,
        });
      // Templates get data, and none of the application's objects.
      const user = dataWithoutTokens(JSON.parse(JSON.stringify(known.user || {})) as Json, { token });
      stay.hold({ id: '', issuer: 'host', revision: 0, startedAt: 0, grantedAt: 0, token, user });
    }
    return stay;
  }

  /** Viewgate's own paths for signing in and out. */
  async answerOwnPath(stay: Stay): Promise<boolean> {
    const { url, request } = stay.visit;
    const asked = `${request.method} ${pathOf(url)}`;
    if (asked === `POST ${SIGN_IN_PATHS.logout}`) await signOutAtEndpoint(stay);
    else if (asked === `GET ${SIGN_IN_PATHS.logout}`)
      throw refusal(405, 'Signing out takes a form with method="post".');
    else if (asked === `GET ${SIGN_IN_PATHS.login}` && this.login) await this.login.begin(stay);
    else if (asked === `GET ${SIGN_IN_PATHS.callback}` && this.login) await this.login.finish(stay);
    else return false;
    return true;
  }

  async beforeCall(stay: Stay, page: Page, intent: Intent): Promise<boolean> {
    const [target, route] = [page.read('target'), page.read('match')?.route];
    // A write must not be made as a guest's because the store is down. A page can be shown as a guest's.
    const isOwnWrite = !isSafeMethod(page.read('method')) && target && getsToken(target.upstream);
    if (stay.storeFailure && (isOwnWrite || route?.signIn)) throw stay.storeFailure;
    if (route?.signOut) await signOutByRoute(stay, page, intent);
    // A form may take longer to arrive than a token lasts.
    else if (isOwnWrite) await stay.signedIn?.refreshIfDue();
    return route?.signOut === true;
  }

  async afterCall(stay: Stay, answered: Answered, pages: PageCache): Promise<boolean> {
    const { visit, page, target, answer } = answered;
    const route = page.read('match')?.route;
    if (route?.signIn && answer.status < 300) {
      await signInWith(stay, answered, route.signIn, pages);
      return true;
    }
    // From a login, a 401 is for a wrong password.
    const isLogin = (route?.signIn && !route.signedIn) || visit.site.access.isLoginPage(visit.url);
    if (answer.status === 401 && getsToken(target.upstream) && !isLogin) await onRefusal(stay, answered);
    const { signedIn } = stay;
    // A page settles when it is sent, since its sources may still need a refresh.
    if (signedIn && (route?.redirect || treatmentOf(visit, target, answer) !== 'render'))
      await signedIn.settle();
    return false;
  }

  /** Answers for a request that has failed. It never rejects. */
  async recover(
    stay: Stay,
    page: Page | undefined,
    intent: Intent | undefined,
    error: unknown,
  ): Promise<void> {
    const { visit, storeFailure } = stay;
    const failure = error instanceof SignInNeeded ? (storeFailure ?? error) : error;
    try {
      if (failure instanceof SignInNeeded && canBeSentToLogin(visit)) return sendToLogin(stay);
      // The page that was begun may have a `$user` who is no longer signed in.
      const shown = page?.read('user') === stay.signedIn?.user ? page : undefined;
      const mayTryAgain =
        failure instanceof TryAgain || (storeFailure !== undefined && failure === storeFailure);
      const submission = mayTryAgain && intent?.isForm ? intent.submission : undefined;
      if (
        submission &&
        (await respondWithFormAgain(visit, shown ?? startBlankPage(visit), submission, failure as Failure))
      )
        return;
      await sendFailure(visit, shown, failure);
    } catch (another) {
      await sendFailure(visit, undefined, another);
    }
  }

  close(): Promise<void> {
    return this.sessions.close();
  }
}

/** Nothing was done, for a reason that is not the visitor's. */
class TryAgain extends Failure {}

/** Throws, unless the API's own 401 is the best answer. */
async function onRefusal(stay: Stay, { visit, page }: Answered): Promise<void> {
  const { signedIn } = stay;
  const isRead = isSafeMethod(page.read('method'));
  if (!signedIn) {
    if (stay.storeFailure || (isRead && canBeSentToLogin(visit))) throw new SignInNeeded();
    return;
  }
  if (signedIn.hasWriteToRepeat) {
    const publicMessage = 'Your sign-in had to be renewed, so nothing was saved. Please send it again.';
    throw new TryAgain('request', 'The write came with an expired token', { status: 401, publicMessage });
  }
  if (signedIn.refresh === 'unavailable') {
    const publicMessage = 'Your sign-in cannot be renewed just now. Please try again in a moment.';
    throw new TryAgain('fetch', 'The token has expired, and cannot be refreshed just now', {
      status: 503,
      publicMessage,
    });
  }
  const { issuer } = signedIn.session;
  await stay.lapse();
  if (issuer !== 'api' && canBeSentToLogin(visit)) refuseLoop(stay);
  throw new SignInNeeded();
}
