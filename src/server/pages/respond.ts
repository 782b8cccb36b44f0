import type { Rendered } from '../../autoview/composition.js';
import type { Draft } from '../../autoview/forms/draft.js';
import { chooseView, type ViewChoice } from '../../compose/choose-view.js';
import { compose, type Composed, wrap } from '../../compose/compose.js';
import type { Page } from '../../compose/page.js';
import { after, type Eventual } from '../../eventual.js';
import { Failure } from '../../failure.js';
import { isObject } from '../../formats/json.js';
import { isUnder } from '../../formats/url.js';
import { movesWindow } from '../../htmx/reply.js';
import { maySeeData } from '../../routing/access.js';
import type { Answer } from '../../upstream/exchange.js';
import { type ApiReply, parseReply, type Received } from '../../upstream/reply.js';
import type { Target } from '../../upstream/upstream.js';
import { WITHOUT_CONTENT } from '../api/call-api.js';
import { renderRefused } from '../forms/refused.js';
import type { Intent } from '../request/intent.js';
import { startPage } from '../request/start-page.js';
import { refererOf, type Visit } from '../request/visit.js';
import { passThrough } from '../response/pass-through.js';
import { sendBack, sendBodiless } from '../response/redirects.js';
import { sendAgain, sendPage } from '../response/send-page.js';

const NO_BYTES = Buffer.alloc(0);

/** Renders the API's answer, unless the very same one was rendered before. */
export async function respondWithPage(
  visit: Visit,
  page: Page,
  target: Target,
  answer: Answer,
  intent: Intent,
): Promise<void> {
  const { pages, site } = visit.gateway;
  const received = receive(target, answer);
  const making = { page, received, apiMs: performance.now() - visit.started };
  const key = pages.keyFor(page, received);
  const cached = key === undefined ? undefined : pages.get(key, received);
  site.options.meter?.cache('page', cached ? 'hit' : 'miss');
  if (cached) return sendAgain(visit, making, cached);

  const composed = await render(visit, page, received, intent);
  if (!composed) return sendBack(visit, page, target, answer, intent.submission?.pageUrl);
  const body = await sendPage(visit, making, composed);
  if (body && key !== undefined) pages.set(key, page, received, body);
}

/**
 * Gives `undefined` if a form's reply has nothing to show. With warm caches it never pauses, so the data is garbage
 * before the next request of the batch is parsed.
 */
function render(
  visit: Visit,
  page: Page,
  received: Received,
  intent: Intent,
): Eventual<Composed | undefined> {
  const { site } = page;
  const reply = parseReply(received, site.config.limits);
  return after(chooseView(reply, page.method, page.asked.match, site, page.reading), (choice) => {
    if (!choice && reply.status < 300 && leadsBack(visit, intent) && saysNothing(reply)) return undefined;
    const form = choice ? undefined : refused(visit, page, reply, intent);
    const content = after(form, (shown) => shown ?? compose(page, reply, choice));
    return after(content, (composed) => wrap(page, composed));
  });
}

/** A 2xx or 3xx with no body. */
export async function respondToEmpty(
  visit: Visit,
  page: Page,
  target: Target,
  answer: Answer,
  intent: Intent,
): Promise<void> {
  const { status, headers } = answer;
  if (status < 300 && leadsBack(visit, intent))
    return sendBack(visit, page, target, answer, intent.submission?.pageUrl);
  const isBlankPage = page.method === 'GET' && status < 300 && !WITHOUT_CONTENT.includes(status);
  // A write that names slots wants them drawn again, which their own sources can do with no reply.
  const { slots, match } = page.asked;
  const redrawsSlots =
    status < 300 && slots.length > 0 && match?.route.view !== undefined && !movesWindow(headers);
  if (isBlankPage || redrawsSlots)
    return respondWithPage(visit, page, target, { ...answer, status: 200 }, intent);
  return maySeeData(target) ? passThrough(visit, target, answer) : sendBodiless(visit, target, answer);
}

/** A route that has a view and no API call of its own. */
export async function respondWithoutApi(visit: Visit, page: Page): Promise<void> {
  await sendPage(visit, { page }, await wrap(page, await compose(page, undefined, routeView(page))));
}

function routeView({ asked }: Page): ViewChoice {
  return { transport: 'route', url: asked.match?.route.view ?? '' };
}

/** Throws for what is not data, which reaches here only from an upstream that shows nothing but pages. */
function receive(
  { upstream, url, path, browserPath }: Target,
  { status, headers, body, wasRead }: Answer,
): Received {
  const isData =
    Buffer.isBuffer(body) && (body.length === 0 || (wasRead && headers['content-type'] !== undefined));
  if (!isData && status < 400)
    throw new Failure('source', 'The reply is not JSON or XML', { url, status: 502 });
  return { upstream, url, path, browserPath, status, headers, body: isData ? body : NO_BYTES };
}

function leadsBack({ htmx, request }: Visit, { isForm }: Intent): boolean {
  return !htmx.isFragment && (isForm === true || (htmx.isHtmx && request.method !== 'GET'));
}

/** Many APIs answer a DELETE with `{}` or `null`. */
function saysNothing({ data }: ApiReply): boolean {
  return data == null || (isObject(data) && Object.keys(data).length === 0);
}

/** The form again, with the API's message, if that is what was refused. */
function refused(visit: Visit, page: Page, reply: ApiReply, intent: Intent): Eventual<Composed | undefined> {
  if (reply.status < 400 || !intent.isForm || !intent.submission) return undefined;
  const rendering = renderRefused(intent.submission, reply, page, {
    referer: refererOf(visit),
    isFragment: page.asked.isFragment,
    revisit: (url, draft) => revisit(visit, page, url, draft),
  });
  return rendering.then((rendered) => rendered && { ...rendered, status: reply.status });
}

/** Another page's content, as a GET by this visitor would give it. */
async function revisit(
  visit: Visit,
  outer: Page,
  browserUrl: string,
  draft: Draft | undefined,
): Promise<Rendered> {
  const { site } = visit.gateway;
  const { prefix } = site.mounts;
  const unusable = new Failure('source', 'The page of the form cannot be shown again', { url: browserUrl });
  if (!isUnder(browserUrl, prefix)) throw unusable;
  const page = startPage(visit, {
    method: 'GET',
    url: browserUrl.slice(prefix.length) || '/',
    draft,
    outer,
  });
  const { target, match } = page.asked;
  let composed: Composed;
  if (!target || match?.route.api === false) composed = await compose(page, undefined, routeView(page));
  else {
    const answer = await page.sources.send(target, { headers: page.asked.negotiation });
    const reply = parseReply(answer, site.config.limits);
    if (reply.data === undefined) throw unusable;
    composed = await compose(page, reply, await chooseView(reply, 'GET', match, site, page.reading));
  }
  if (composed.status >= 300) throw unusable;
  return composed;
}
