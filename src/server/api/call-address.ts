import { Failure } from '../../failure.js';
import { first } from '../../formats/headers.js';
import { decodeLeniently, pathOf, withoutLastSlash } from '../../formats/url.js';
import type { Page } from '../../page/page.js';
import { getsCredentials, mayGoToAddress } from '../../routing/access.js';
import type { RouteCall } from '../../routing/routes.js';
import { type Answer, type AnswerHead, isRedirect, isSafeMethod } from '../../upstream/exchange.js';
import type { Target } from '../../upstream/upstream.js';
import { NO_BODY } from '../forms/posted-form.js';
import type { Intent } from '../request/intent.js';
import type { Visit } from '../request/visit.js';
import { callOnce } from './call-api.js';

// With these an API says "not here", where a 302 or 303 after a write says "done".
const MOVED = [301, 307, 308];

/** Makes the call that a route's `api` names. */
export async function callAddress(
  visit: Visit,
  page: Page,
  target: Target,
  asked: Intent,
  { method, address }: RouteCall,
): Promise<Answer> {
  const intent = isSafeMethod(method) ? { ...asked, ...NO_BODY, method } : { ...asked, method };
  const withCredentials = getsCredentials(target.upstream, page.read('home'));
  const send = (to: Target): Promise<Answer> =>
    callOnce(visit, page, to, intent, (name) => mayGoToAddress(name, withCredentials));
  let answer = await send(target);
  // The browser cannot follow these for us: it would leave the route, and post the form without its `body`.
  const slashed = withOtherSlash(target, answer);
  if (slashed && (intent.body === undefined || Buffer.isBuffer(intent.body))) {
    if (!Buffer.isBuffer(answer.body)) answer.body.destroy();
    visit.site.warnOccasionally(
      { api: pathOf(address.text) },
      'the API redirects this address to add or drop its last slash',
    );
    answer = await send(slashed);
  }
  // An API that saw no cookie may begin a new session, which would replace the visitor's.
  if (!withCredentials) delete answer.headers['set-cookie'];
  if (isSafeMethod(method)) return answer;
  if (!isMoved(answer)) return answer.status < 300 ? onlyData(answer) : answer;
  const message = `The API did not take the write, but answered ${answer.status} to ${first(answer.headers.location)}`;
  throw new Failure('source', message, { url: target.url, status: 502 });
}

/** Many APIs answer a write with a word such as `Created`. After an error page, a visitor would make it again. */
function onlyData(answer: Answer): Answer {
  if (answer.wasRead && answer.headers['content-type'] !== undefined) return answer;
  if (!Buffer.isBuffer(answer.body)) answer.body.destroy();
  return { ...answer, body: Buffer.alloc(0) };
}

function isMoved(answer: AnswerHead): boolean {
  return isRedirect(answer) && MOVED.includes(answer.status);
}

/** The target with its last slash added or dropped, if the redirect changes nothing else in the path. */
export function withOtherSlash(target: Target, answer: AnswerHead): Target | undefined {
  if (!target.isAddressed || !isMoved(answer)) return undefined;
  const asked = pathOf(target.path);
  const other = asked.endsWith('/') ? withoutLastSlash(asked) : `${asked}/`;
  // An API may build it on the site's host and prefix, and escape less of it than we did.
  const moved = URL.parse(first(answer.headers.location) ?? '', target.url)?.pathname ?? '';
  if (other === '' || !decodeLeniently(moved).endsWith(decodeLeniently(other))) return undefined;
  const path = other + target.path.slice(asked.length);
  return { ...target, path, url: target.upstream.origin + path };
}
