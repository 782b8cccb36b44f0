import { STATUS_CODES } from 'node:http';
import { asFailure, Failure, HEAD_TOO_LARGE } from '../failure.js';
import { escapeHtml } from '../formats/html.js';
import { swapsErrors } from '../htmx/markup.js';
import type { Problem } from '../hypermedia/item.js';
import { isForWantOfRoom } from '../page/heap.js';
import type { Page } from '../page/page.js';
import type { Composed, Incident } from '../page/rendered.js';

export const ROOT = '(root)';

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
  const { status = 502, publicMessage } = failure.details;
  const usual =
    status === 504 ? 'The service took too long to answer.' : 'The service is not available just now.';
  const problem = {
    detail: publicMessage ?? (status >= 500 ? `${usual} Please try again.` : undefined),
    errors: [],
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
  try {
    const { html } = await page.render('local:viewgate/error.njk', { ...problem, status, title, detail });
    return { html: before + html, title, incidents, status };
  } catch (error) {
    return {
      html: `${before}<h1>${escapeHtml(title)}</h1><p>${escapeHtml(problem.detail ?? '')}</p>`,
      title,
      incidents: [...incidents, { slot: '(error)', failure: asFailure(error, 'render') }],
      status,
    };
  }
}

function wouldLandInSlot(page: Page): boolean {
  const isSlot = page.read('slots').length > 0 && page.read('isFragment') && page.read('method') === 'GET';
  return isSlot && swapsErrors(page.read('htmxVersion'));
}

/** What `--dev` has to say of these failures. */
export function inspected(page: Page, incidents: readonly Incident[]): string {
  return incidents.map(({ failure }) => page.read('inspector')?.nodeFailed('', failure) ?? '').join('');
}
