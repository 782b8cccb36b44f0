import { mayLookForDocument } from '../../compose/navigation.js';
import { hasStandingView } from '../../page/choose-view.js';
import { mayPassOn } from '../../routing/access.js';
import { type Answer, withoutBody } from '../../upstream/exchange.js';
import { asksForPage, isFewWords, isHtmlOrText, readShortText } from '../api/short-text.js';
import { isDescribed } from '../forms/submission.js';
import type { Answered } from './respond.js';

/** A described operation's error in text or HTML, as one that gets a page. Passed on, it would leave the application. */
export async function withErrorToRender({ visit, intent, page, target, answer }: Answered): Promise<Answer> {
  const { status, headers, wasRead } = answer;
  const isChallenge = status === 401 && headers['www-authenticate'] !== undefined;
  if (wasRead || isChallenge || !isHtmlOrText(answer) || !mayPassOn(target)) return answer;
  const { method, submission } = intent;
  const isOurs =
    method === 'GET' ? asksForPage(visit) : visit.wishes.prefersHtml && submission && isDescribed(submission);
  if (!isOurs || !mayLookForDocument(page, target.upstream)) return answer;
  if (hasStandingView(target, method, page.read('match'), page.site, page.inputs.reading)) return answer;
  const api = await page.api(target.upstream);
  if (!api?.find(target.path)?.spot.resource.operations.has(method)) return answer;

  const { body, text } = await readShortText(answer);
  if (!Buffer.isBuffer(body)) body.destroy();
  const bare = withoutBody(answer);
  if (text === undefined || !isFewWords(text)) return bare;
  const typed = { ...bare.headers, 'content-type': 'text/plain; charset=utf-8' };
  return { status, headers: typed, body: Buffer.from(text.trim()), wasRead: true };
}
