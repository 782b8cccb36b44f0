import { isStartOf } from '../../autoview/operations/guide.js';
import { first } from '../../formats/headers.js';
import { isList } from '../../openapi/shapes.js';
import { hasStandingView } from '../../page/choose-view.js';
import type { Page } from '../../page/page.js';
import { type Answer, isRedirect } from '../../upstream/exchange.js';
import type { Target } from '../../upstream/upstream.js';
import { isFewWords, isHtmlOrText, readShortText } from '../api/short-text.js';

const NOTHING_THERE = [404, 405];
// What starts each of them, not its name: the API's own page may well link to one.
const VIEWER =
  /SwaggerUIBundle|id=["']?swagger-ui\b|<redoc[\s>]|Redoc\.init\(|<rapi-doc[\s>]|<elements-api[\s>]|@scalar\/api-reference|Scalar\.createApiReference|<title>JSON Server<\/title>/;
const VIEWER_PATH = /\/(?:docs|redoc|api-docs|scalar|rapidoc|swagger[\w-]*)(?:\/|\/index\.html|\.html)?$/i;

type Root = Pick<Answer, 'status' | 'headers' | 'body'>;

/**
 * Where a described API has nothing at its root, an empty reply, whose generated page is the start page. To a visitor
 * who `isBrowsing`, a greeting or the API's documentation is nothing too.
 */
export async function orStartPage<Given extends Root>(
  page: Page,
  target: Target,
  given: Given,
  isBrowsing = true,
): Promise<Given> {
  if (!isStartOf(target) || target.isAddressed || page.read('method') !== 'GET') return given;
  const match = page.read('match');
  if (match?.route.view) return given;
  let answer = given;
  if (!NOTHING_THERE.includes(answer.status)) {
    if (!isBrowsing || match?.route.redirect) return answer;
    if (hasStandingView(target, 'GET', match, page.site, page.inputs.reading)) return answer;
    if (answer.status === 200 && isHtmlOrText(answer)) {
      // A page that is still coming is not held up for an API with no document.
      if (!Buffer.isBuffer(answer.body) && !(await page.api(target.upstream))) return answer;
      const { body, text } = await readShortText(answer);
      answer = { ...answer, body };
      if (text === undefined || !(isFewWords(text) || VIEWER.test(text))) return answer;
    } else if (!(await leadsToViewer(page, target, answer))) return answer;
  }
  if (!(await page.api(target.upstream))) return answer;
  if (!Buffer.isBuffer(answer.body)) answer.body.destroy();
  return { ...answer, status: 200, headers: {}, body: Buffer.alloc(0), wasRead: true };
}

async function leadsToViewer(page: Page, { url, upstream }: Target, answer: Root): Promise<boolean> {
  const path = isRedirect(answer) && URL.parse(first(answer.headers.location) ?? '', url)?.pathname;
  if (!path || !VIEWER_PATH.test(path)) return false;
  // `/docs` may be one of its collections.
  const found = (await page.api(upstream))?.find(path);
  return !found || !isList(found.spot.resource);
}
