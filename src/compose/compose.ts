import { STATUS_CODES } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import { asWritten } from '../autoview/as-written.js';
import { renderGenerated } from '../autoview/render.js';
import { asFailure, type Failure } from '../failure.js';
import { escapeHtml, headingOf, isWholeDocument } from '../formats/html.js';
import { member } from '../formats/json.js';
import { decodeText } from '../formats/text.js';
import type { Problem } from '../hypermedia/item.js';
import { readProblem } from '../hypermedia/problem.js';
import type { ViewChoice } from '../page/choose-view.js';
import type { Page } from '../page/page.js';
import type { Incident, Rendered } from '../page/rendered.js';
import { maySeeData } from '../routing/access.js';
import type { ApiReply } from '../upstream/reply.js';
import { SlotFinder } from './find-slot.js';
import { type Frame, rootFrame } from './frame.js';
import { renderSlots } from './single-slots.js';
import { fill } from './tree.js';

/** A page's content, before any wrapper. */
export interface Composed extends Rendered {
  readonly status: number;
  /** The title if it has neither `title` nor a heading. */
  readonly untitled?: string;
}

const ROOT = '(root)';
const MAX_MESSAGE_LENGTH = 2000;

/** Renders a reply by the view chosen for it, and applies the failure table to the root. It never rejects. */
export async function compose(
  page: Page,
  reply: ApiReply | undefined,
  choice: ViewChoice | undefined,
): Promise<Composed> {
  page.read('inspector')?.viewChosen('', choice);
  if (!choice) {
    const wantsSlot = page.read('slots').length > 0 && (reply?.status ?? 200) < 400;
    return wantsSlot ? noSuchSlot(page) : withoutView(page, reply, []);
  }
  try {
    const root = await rootFrame(page, choice, reply);
    return (await composeSlots(page, root)) ?? (await composeWhole(page, root));
  } catch (error) {
    return withoutView(page, reply, [{ slot: ROOT, failure: asFailure(error, 'render') }]);
  }
}

/** The slots that were asked for; `undefined` if the answer is the whole view. */
async function composeSlots(page: Page, root: Frame): Promise<Composed | undefined> {
  const [slots, targetId] = [page.read('slots'), page.read('targetId')];
  const names = slots.length > 0 || targetId === undefined ? slots : [targetId];
  if (names.length === 0 || root.node.problem) return undefined;
  const status = root.scope.subject?.status ?? 200;
  const finder = new SlotFinder(page, root);
  const found = await Promise.all(names.map((name) => finder.find(name)));
  if (found.every((slot) => slot !== undefined)) return { ...(await renderSlots(page, found)), status };
  // An error's view need not have the slots of the page that was asked for.
  if (slots.length === 0 || status >= 400) return undefined;
  return finder.failure
    ? { ...(await page.placeholder(slots.join(), finder.failure)), status }
    : noSuchSlot(page);
}

async function composeWhole(page: Page, root: Frame): Promise<Composed> {
  const reply = root.scope.subject;
  const status = reply?.status ?? 200;
  const filling = await fill(page, { ...root, slot: ROOT });
  if (filling.state === 'done') {
    const { html, incidents, title } = filling.rendered;
    const mayShowData = !root.node.transform && reply && maySeeData(reply);
    const named = mayShowData ? (member(reply.data, 'title') ?? member(reply.data, 'name')) : undefined;
    return { html, incidents, status, title, untitled: typeof named === 'string' ? named : undefined };
  }
  const incidents = filling.state === 'failed' ? filling.incidents : [];
  // The data has the wrong shape for any other view (VDP 0.2 section 9.4).
  const isUnusable = (root.node.transform ?? root.node.source) && status < 400;
  return isUnusable ? brokenPage(page, incidents) : withoutView(page, reply, incidents);
}

/** The error page for an error, else the generated page. */
async function withoutView(
  page: Page,
  reply: ApiReply | undefined,
  incidents: readonly Incident[],
): Promise<Composed> {
  if (!reply) return brokenPage(page, incidents);
  const { status } = reply;
  if (status >= 400) return errorPage(page, status, problemOf(reply), incidents);
  const [incident] = incidents;
  if (incident && !maySeeData(reply)) return brokenPage(page, incidents);
  if (incident && page.read('slots').length > 0) {
    return { html: (await page.placeholder(ROOT, incident.failure)).html, incidents, status };
  }
  // A turn of its own: its model is many times its reply, and a whole batch's would be in memory at once.
  await setImmediate();
  try {
    const { html, title, incidents: own } = await renderGenerated(asWritten(reply, page.config.limits), page);
    return { html: inspected(page, incidents) + html, title, incidents: [...incidents, ...own], status };
  } catch (error) {
    return brokenPage(page, [...incidents, { slot: ROOT, failure: asFailure(error, 'render') }]);
  }
}

function problemOf({ data, mediaType, body }: ApiReply): Problem {
  return readProblem(mediaType === 'text/plain' ? decodeText(body).slice(0, MAX_MESSAGE_LENGTH) : data);
}

function brokenPage(page: Page, incidents: readonly Incident[]): Promise<Composed> {
  const { publicMessage = 'This page cannot be shown just now.' } = incidents.at(-1)?.failure.details ?? {};
  return errorPage(page, 502, { detail: publicMessage, errors: [] }, incidents);
}

function noSuchSlot(page: Page): Promise<Composed> {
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

async function errorPage(
  page: Page,
  status: number,
  problem: Problem,
  incidents: readonly Incident[],
): Promise<Composed> {
  const title = problem.title ?? STATUS_CODES[status] ?? 'Error';
  const before = inspected(page, incidents);
  try {
    const { html } = await page.render('local:viewgate/error.njk', { ...problem, status, title });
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

function inspected(page: Page, incidents: readonly Incident[]): string {
  return incidents.map(({ failure }) => page.read('inspector')?.nodeFailed('', failure) ?? '').join('');
}

/** Puts content that is not a whole document into `viewgate/page.njk`. It never rejects. */
export async function wrap(page: Page, content: Composed): Promise<Composed> {
  if (page.read('isFragment') || isWholeDocument(content.html)) return content;
  const { status, incidents } = content;
  const title = content.title ?? headingOf(content.html) ?? content.untitled;
  try {
    const { html } = await page.render('local:viewgate/page.njk', { title }, { slots: { content } });
    return { html, incidents, status };
  } catch (error) {
    return {
      html: `<!doctype html>\n<meta charset="utf-8">\n<title>${escapeHtml(title ?? '')}</title>\n${content.html}`,
      incidents: [...incidents, { slot: '(page)', failure: asFailure(error, 'render') }],
      status,
    };
  }
}
