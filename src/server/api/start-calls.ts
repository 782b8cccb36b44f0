import { anticipateCalls } from '../../compose/anticipate.js';
import type { Page } from '../../page/page.js';
import { callOf } from '../../routing/routes.js';
import type { Answer } from '../../upstream/exchange.js';
import type { Target } from '../../upstream/upstream.js';
import type { Intent } from '../request/intent.js';
import type { Visit } from '../request/visit.js';
import { callAddress } from './call-address.js';
import { callApi } from './call-api.js';
import { wishesFor } from './treatment.js';

/** Makes the page's own call, and beside it those that its context and view are known to need. Gives the own answer. */
export function startCalls(visit: Visit, page: Page, target: Target, intent: Intent): Promise<Answer> {
  const call = callOf(page.read('match')?.route);
  const answer = call ? callAddress(visit, page, target, intent, call) : callApi(visit, page, target, intent);
  // After a write, the others must show its result, so they wait for it.
  const isRead = intent.method === 'GET' && (call?.method ?? 'GET') === 'GET';
  if (isRead && wishesFor(visit, target).prefersHtml) {
    page.sources.shareOwn(target, answer);
    page.sources.anticipation = anticipateCalls(page);
  }
  return answer;
}
