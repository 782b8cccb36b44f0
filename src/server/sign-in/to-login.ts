// What a visitor gets for whom a page is closed.
import { loginAt, returningTo } from '../../compose/account.js';
import { Failure } from '../../failure.js';
import type { Visit } from '../request/visit.js';
import { sendOnward } from '../response/redirects.js';
import { pageAskedFor, rememberPage } from './return-to.js';
import type { Stay } from './stay.js';

const PAGE_DESTINATIONS: readonly unknown[] = [undefined, 'document', 'iframe', 'frame', 'empty'];
const REFUSED_COOKIE = 'refused';
const REFUSED_MS = 30_000;

/** An image or a script has no use for a login page, and must not become the page to come back to. */
export function canBeSentToLogin({ wishes, request }: Visit): boolean {
  return wishes.prefersHtml && PAGE_DESTINATIONS.includes(request.headers['sec-fetch-dest']);
}

export function sendToLogin(stay: Stay): void {
  const { visit } = stay;
  const { url, isOurPage } = loginAt(visit.site, visit.visitor.entrance);
  const page = pageAskedFor(visit);
  // A cookie outlasts a wrong password, and a detour to register, with no help from the site's templates.
  if (isOurPage) rememberPage(stay, page);
  sendOnward(visit, isOurPage ? url : returningTo(url, page));
}

/** A provider that remembers the visitor sends them straight back, with another token that the API may refuse. */
export function refuseLoop({ jar, visit }: Stay): void {
  if (jar.get(REFUSED_COOKIE) === undefined) return jar.set(REFUSED_COOKIE, '1', REFUSED_MS);
  throw new Failure('source', 'The API refuses the token of a sign-in that has just been made', {
    status: 401,
    publicMessage: 'You signed in, but the service does not accept that sign-in.',
    retryUrl: loginAt(visit.site, visit.visitor.entrance).url,
  });
}
