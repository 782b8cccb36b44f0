import { STATUS_CODES } from 'node:http';
import { asFailure, Failure, HEAD_TOO_LARGE } from '../failure.js';
import { escapeHtml, isWholeDocument } from '../formats/html.js';
import { swapsErrors } from '../htmx/markup.js';
import type { Problem } from '../hypermedia/item.js';
import { isForWantOfRoom } from '../page/heap.js';
import type { Page } from '../page/page.js';
import type { Composed, Incident } from '../page/rendered.js';

export const ROOT = '(root)';
const ANY_ERROR = 'local:viewgate/error.njk';

export function brokenPage(page: Page, incidents: readonly Incident[]): Promise<Composed> {
  const failure = incidents.at(-1)?.failure;
  const { publicMessage = 'This page cannot be shown just now.' } = failure?.details ?? {};
  return errorPage(
    page,
    failure && isForWantOfRoom(failure) ? 503 : 502,
    { detail: publicMessage, errors: [] },
    incidents,
  );
}

export function slotNotFoundPage(page: Page): Promise<Composed> {
  return errorPage(page, 404, { detail: 'This page has no such slot.', errors: [] }, []);
}

/** The error page for a request that Viewgate itself could not answer. */
export function failurePage(page: Page, failure: Failure): Promise<Composed> {
  const { status = 502, publicMessage, retryUrl } = failure.details;
  const usual =
    status === 504 ? 'The service took too long to answer.' : 'The service is not available just now.';
  const problem = {
    detail: publicMessage ?? (status >= 500 ? `${usual} Please try again.` : undefined),
    errors: [],
    retryUrl,
  };
  return errorPage(page, status, problem, status >= 500 ? [{ slot: ROOT, failure }] : []);
}

export async function errorPage(
  page: Page,
  status: number,
  problem: Problem,
  incidents: readonly Incident[],
): Promise<Composed> {
  const title = problem.title ?? STATUS_CODES[status] ?? 'Error';
  const before = inspected(page, incidents);
  if (status >= 500 && wouldLandInSlot(page)) {
    const failure = incidents.at(-1)?.failure ?? new Failure('source', title);
    return { html: before + (await page.unavailable(page.read('slots').join(), failure)), incidents, status };
  }
  const detail = problem.detail ?? (status === 431 ? HEAD_TOO_LARGE : undefined);
  const failed = [...incidents];
  for (const id of [...(await ownErrorTemplates(page, status)), ANY_ERROR]) {
    try {
      const { html } = await page.render(id, { ...problem, status, title, detail });
      const titles = id === ANY_ERROR ? { title, isGenerated: true } : { untitled: title };
      // Nothing may stand before a doctype.
      return {
        html: isWholeDocument(html) ? html + before : before + html,
        ...titles,
        incidents: failed,
        status,
      };
    } catch (error) {
      failed.push({ slot: '(error)', failure: asFailure(error, 'render') });
    }
  }
  const html = `${before}<h1>${escapeHtml(title)}</h1><p>${escapeHtml(problem.detail ?? '')}</p>`;
  return { html, title, incidents: failed, status };
}

/** Those that the site has for this status, the closest first. */
async function ownErrorTemplates(page: Page, status: number): Promise<string[]> {
  const ids = [status, `${Math.floor(status / 100)}xx`].map((name) => `local:viewgate/errors/${name}.njk`);
  const areThere = await Promise.all(ids.map((id) => page.hasTemplate(id)));
  return ids.filter((_id, index) => areThere[index]);
}

function wouldLandInSlot(page: Page): boolean {
  const isSlot = page.read('slots').length > 0 && page.read('isFragment') && page.read('method') === 'GET';
  return isSlot && swapsErrors(page.read('htmxVersion'));
}

/** What `--dev` has to say of these failures. */
export function inspected(page: Page, incidents: readonly Incident[]): string {
  return incidents.map(({ failure }) => page.inspector?.nodeFailed('', failure) ?? '').join('');
}
