import { compose, type Composed } from '../../compose/compose.js';
import { Failure } from '../../failure.js';
import { isUnder } from '../../formats/url.js';
import type { Draft } from '../../page/draft.js';
import type { Page } from '../../page/page.js';
import type { Rendered } from '../../page/rendered.js';
import type { ApiReply } from '../../upstream/reply.js';
import { renderRefused } from '../forms/refused.js';
import type { Submission } from '../forms/submission.js';
import { startPage } from '../request/start-page.js';
import { refererOf, type Visit } from '../request/visit.js';
import { readReply, renderRoute } from './render.js';

/** The form that the API refused, with its message; `undefined` if there is none to show. */
export async function refusedForm(
  visit: Visit,
  page: Page,
  reply: ApiReply,
  submission: Submission,
): Promise<Composed | undefined> {
  const rendered = await renderRefused(submission, reply, page, {
    referer: refererOf(visit),
    isFragment: page.read('isFragment'),
    revisit: (url, draft) => revisit(visit, page, url, draft),
  });
  return rendered && { ...rendered, status: reply.status };
}

/** Another page's content, as a GET by this visitor would give it. */
async function revisit(
  visit: Visit,
  outer: Page,
  browserUrl: string,
  draft: Draft | undefined,
): Promise<Rendered> {
  const { prefix } = visit.site.mounts;
  const unusable = new Failure('source', 'The page of the form cannot be shown again', { url: browserUrl });
  if (!isUnder(browserUrl, prefix)) throw unusable;
  const page = startPage(visit, { method: 'GET', url: browserUrl.slice(prefix.length) || '/', draft, outer });
  const target = page.read('target');
  let composed: Composed;
  if (!target || page.read('match')?.route.api === false) composed = await renderRoute(page);
  else {
    const answer = await page.sources.send(target, { headers: page.read('negotiation') });
    const { reply, choice } = await readReply(page, answer);
    if (reply.data === undefined) throw unusable;
    composed = await compose(page, reply, choice);
  }
  if (composed.status >= 300) throw unusable;
  return composed;
}
