// A route's `signIn`.
import { Failure } from '../../failure.js';
import { isObject, type Json, stringifyJson } from '../../formats/json.js';
import { pathOf } from '../../formats/url.js';
import type { RouteSignIn } from '../../routing/routes.js';
import { newSession, type Session } from '../../session/record.js';
import { claimsOf, dataWithoutTokens, tokensIn } from '../../session/tokens.js';
import type { Answer } from '../../upstream/exchange.js';
import type { PageCache } from '../pages/page-cache.js';
import { type Answered, respondWithPage } from '../pages/respond.js';
import { dataIn, redirectAfter } from '../pages/route-redirect.js';
import { startPage } from '../request/start-page.js';
import { refererOf } from '../request/visit.js';
import { oneOffHeaders } from '../response/headers.js';
import { sendOnward } from '../response/redirects.js';
import { send } from '../response/send.js';
import { homePage, takeReturnPage } from './return-to.js';
import type { Stay } from './stay.js';

/** Makes a session of the API's 2xx, and leads on. Neither the reply's headers nor its tokens go any further. */
export async function signInWith(
  stay: Stay,
  answered: Answered,
  places: RouteSignIn,
  pages: PageCache,
): Promise<void> {
  const { visit, intent, page, target } = answered;
  const route = page.read('match')?.route;
  const wasSignedIn = stay.signedIn !== undefined;
  const data = dataOf(answered);
  const hasEnded = route?.signedIn && (await stay.signedIn?.catchUp()) === false;
  // Only where a session is required can a reply be taken to be about the same user.
  const renewed = route?.signedIn ? stay.signedIn?.session : undefined;
  const session = sessionFrom(data, places, renewed);
  if (!session) {
    stay.sessions.count('sign_in_failed');
    const details = { url: target.url, status: 502, publicMessage: 'Signing in failed.' };
    throw new Failure('source', 'The reply has no token where signIn.token points', details);
  }
  if (places.refreshToken && !renewed && session.refreshToken === undefined)
    visit.site.warnOccasionally(
      { url: pathOf(target.url) },
      'the reply has no token where signIn.refreshToken points, so the session cannot be refreshed',
    );
  // A slow reply that brings a refresh clears the cookie that it came with, so this one needs another name.
  const revision = renewed?.revision ? renewed.revision + 1 : 0;
  if (session.issuer !== 'host' && !hasEnded) await stay.begin({ ...session, revision });
  if (!wasSignedIn) stay.sessions.count('signed_in');
  if (!visit.wishes.takesHtml && !target.isAddressed) return send(visit.reply, 204, oneOffHeaders());

  const asked = route?.signedIn ? undefined : takeReturnPage(stay);
  if (asked !== undefined) return sendOnward(visit, asked);
  const body = Buffer.from(stringifyJson(dataWithoutTokens(data, session)));
  const answer: Answer = {
    status: 200,
    headers: { 'content-type': 'application/json' },
    body,
    wasRead: true,
  };
  // The page that was begun has the earlier `$user`.
  const next = { ...answered, page: startPage(visit, intent), answer };
  const onward = redirectAfter(visit, next.page, target, answer);
  if (onward === undefined && route?.view) return respondWithPage(next, pages);
  sendOnward(visit, onward ?? (route?.signedIn ? refererOf(visit) : undefined) ?? homePage(visit));
}

function dataOf({ page, target, answer }: Answered): Json {
  try {
    return dataIn(page, target, answer) ?? null;
  } catch {
    // The parser's message would quote the reply, tokens and all.
    return null;
  }
}

/** A reply to saving a profile need not have the tokens again. */
function sessionFrom(data: Json, places: RouteSignIn, renewed: Session | undefined): Session | undefined {
  const tokens = tokensIn(data, places);
  const told = places.user?.(data);
  if (!tokens) {
    if (!renewed) return undefined;
    const user = isObject(told) ? dataWithoutTokens(told, renewed) : renewed.user;
    return newSession(renewed.issuer, { ...renewed, user }, renewed.startedAt);
  }
  const refreshToken = tokens.refreshToken ?? (renewed?.issuer === 'api' ? renewed.refreshToken : undefined);
  // `{% if $user %}` must tell a visitor from a guest, whatever the reply lacks.
  const user = told || renewed?.user || claimsOf(tokens.token ?? '') || {};
  return newSession('api', { ...tokens, refreshToken, user: dataWithoutTokens(user, tokens) });
}
