import { compose, wrap } from '../../compose/compose.js';
import { Failure } from '../../failure.js';
import { isObject } from '../../formats/json.js';
import { pathOf, withoutLastSlash } from '../../formats/url.js';
import { leadsAway } from '../../htmx/reply.js';
import { toItem } from '../../hypermedia/convert.js';
import type { Page } from '../../page/page.js';
import type { Composed } from '../../page/rendered.js';
import type { Making } from '../../page/watcher.js';
import { maySeeData, noSuchPage } from '../../routing/access.js';
import { type Answer, isSafeMethod } from '../../upstream/exchange.js';
import type { ApiReply, Received } from '../../upstream/reply.js';
import type { Target } from '../../upstream/upstream.js';
import { WITHOUT_CONTENT } from '../api/treatment.js';
import type { Intent } from '../request/intent.js';
import type { Visit } from '../request/visit.js';
import { passThrough } from '../response/pass-through.js';
import { sendBack, sendOnward } from '../response/redirects.js';
import { sendAgain, sendPage } from '../response/send-page.js';
import type { KeptPage, PageCache } from './page-cache.js';
import { refusedForm } from './refused-form.js';
import { readReply, renderReply, renderRoute } from './render.js';
import { redirectAtOnce } from './route-redirect.js';

const NO_BYTES = Buffer.alloc(0);

/** A request, and what its API answered. */
export interface Answered {
  readonly visit: Visit;
  readonly intent: Intent;
  readonly page: Page;
  readonly target: Target;
  readonly answer: Answer;
}

/** Renders the API's answer, unless the very same page was made before. */
export async function respondWithPage(answered: Answered, pages: PageCache): Promise<void> {
  const { visit, intent, page, target, answer } = answered;
  const received = receive(target, answer);
  const making = { page, received, apiMs: performance.now() - visit.started };
  const isOwnWrite = target.isAddressed === true && !isSafeMethod(page.read('method'));
  const isSubmitted = isOwnWrite || intent.isForm === true || leadsBack(visit, intent);
  const reuse = isSubmitted ? undefined : pages.reuseFor(page, received);
  const kept = reuse?.find();
  if (kept && (await sendKept(visit, making, kept, pages))) return;
  visit.site.options.meter?.cache('page', 'miss');

  const content = await (isSubmitted ? renderSubmitted(answered, received) : renderReply(page, received));
  if (!content && !leadsBack(visit, intent)) return passThrough(visit, target, { ...answer, status: 204 });
  if (!content) return sendBack(visit, page, target, answer, intent.submission?.pageUrl);
  const body = await sendPage(visit, making, await wrap(page, content));
  if (body) reuse?.keep(body);
}

/** A 2xx or 3xx with no body. */
export async function respondToEmpty(answered: Answered, pages: PageCache): Promise<void> {
  const { visit, intent, page, target, answer } = answered;
  const { status, headers } = answer;
  const canDraw = status < 300 && page.read('match')?.route.view !== undefined && !leadsAway(headers);
  // A route that names both its call and its view has a page to show, such as "Thank you".
  const hasOwnPage = canDraw && (target.isAddressed || page.read('match')?.showsFragment);
  if (status < 300 && leadsBack(visit, intent) && !hasOwnPage)
    return sendBack(visit, page, target, answer, intent.submission?.pageUrl);
  const isBlankPage = intent.method === 'GET' && status < 300 && !WITHOUT_CONTENT.includes(status);
  // A write that names slots wants them drawn again, which their own sources can do with no reply.
  const redrawsSlots = canDraw && page.read('slots').length > 0;
  if (!isBlankPage && !redrawsSlots && !hasOwnPage) return passThrough(visit, target, answer);
  return respondWithPage({ ...answered, answer: { ...answer, status: 200 } }, pages);
}

/** A route that has no API call of its own. */
export async function respondWithoutApi(visit: Visit, page: Page, pages?: PageCache): Promise<void> {
  const onward = redirectAtOnce(page);
  if (onward !== undefined) return sendOnward(visit, onward);
  if (!page.read('match')?.route.view) throw noSuchPage();
  const reuse = pages?.reuseFor(page, undefined);
  const kept = reuse?.find();
  if (pages && kept && (await sendKept(visit, { page }, kept, pages))) return;
  if (reuse) visit.site.options.meter?.cache('page', 'miss');
  const body = await sendPage(visit, { page }, await wrap(page, await renderRoute(page)));
  if (body) reuse?.keep(body);
}

/** Gives false if its sources have changed, or would give this visitor something else. */
async function sendKept(
  visit: Visit,
  making: Making,
  { ingredients, leases, body }: KeptPage,
  pages: PageCache,
): Promise<boolean> {
  if (ingredients.length > 0 && !(await making.page.sources.areStill(ingredients))) return false;
  visit.site.options.meter?.cache('page', 'hit');
  pages.recent.remember(visit, making, body, leases);
  await sendAgain(visit, making, body);
  return true;
}

/** Gives `undefined` if the reply has nothing to show. */
async function renderSubmitted(
  { visit, intent, page, target }: Answered,
  received: Received,
): Promise<Composed | undefined> {
  const { reply, choice } = await readReply(page, received);
  // The write is done, which an error page for data that may not be shown would deny.
  const route = page.read('match')?.route;
  const isUnshown = target.isAddressed && !maySeeData(target) && route?.profile === undefined;
  // What htmx changes in place, a browser without it sees on the form's page.
  const goesBack =
    leadsBack(visit, intent) && (route?.fragment !== undefined || saysNothing(reply) || isGone(page, reply));
  if (!choice && reply.status < 300 && (isUnshown || goesBack)) return undefined;
  const isRefused = !choice && reply.status >= 400 && intent.isForm;
  const form = isRefused && intent.submission && (await refusedForm(visit, page, reply, intent.submission));
  return form || compose(page, reply, choice);
}

/** Throws for what is not data, which reaches here only where nothing but pages may be sent. */
function receive(
  { upstream, url, path, browserPath }: Target,
  { status, headers, body, wasRead, cached }: Answer,
): Received {
  const isData =
    Buffer.isBuffer(body) && (body.length === 0 || (wasRead && headers['content-type'] !== undefined));
  if (!isData && status < 400)
    throw new Failure('source', 'The reply is not JSON or XML', { url, status: 502 });
  return { upstream, url, path, browserPath, status, headers, body: isData ? body : NO_BYTES, cached };
}

function leadsBack({ htmx, request }: Visit, { isForm }: Intent): boolean {
  return !htmx.isFragment && (isForm === true || (htmx.isHtmx && request.method !== 'GET'));
}

/** Many APIs answer a DELETE with `{}` or `null`. */
function saysNothing({ data }: ApiReply): boolean {
  return data == null || (isObject(data) && Object.keys(data).length === 0);
}

/** Others answer it with the deleted record or a word, whose page would lead nowhere, or pretend that it is still there. */
function isGone(page: Page, reply: ApiReply): boolean {
  if (page.read('method') !== 'DELETE' || reply.data === undefined || reply.isAddressed) return false;
  const { isList, links, actions } = toItem(reply.data, reply.mediaType);
  const self = links.find(({ rels }) => rels.includes('self'));
  if (!self) return !isList && links.length + actions.length === 0;
  const [shown, deleted] = [page.browserUrl(self.href, reply) ?? '', page.read('url')];
  return withoutLastSlash(pathOf(shown)) === withoutLastSlash(pathOf(deleted));
}
