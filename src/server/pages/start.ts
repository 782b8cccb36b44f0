import { isStartOf } from '../../autoview/operations/guide.js';
import type { Page } from '../../page/page.js';
import type { Answer } from '../../upstream/exchange.js';
import type { Target } from '../../upstream/upstream.js';

const NOTHING_THERE = [404, 405];

/** Where a described API has nothing at its root, an empty reply, whose generated page is the start page. */
export async function orStartPage<Given extends Pick<Answer, 'status' | 'body'>>(
  page: Page,
  target: Target,
  answer: Given,
): Promise<Given> {
  const isLacking = NOTHING_THERE.includes(answer.status) && isStartOf(target) && !target.isAddressed;
  if (!isLacking || page.read('method') !== 'GET' || page.read('match')?.route.view) return answer;
  if (!(await page.api(target.upstream))) return answer;
  if (!Buffer.isBuffer(answer.body)) answer.body.destroy();
  return { ...answer, status: 200, headers: {}, body: Buffer.alloc(0), wasRead: true };
}
