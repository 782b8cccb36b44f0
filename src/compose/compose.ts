import { STATUS_CODES } from 'node:http';
import type { Incident, Rendered } from '../autoview/composition.js';
import { renderGenerated } from '../autoview/render.js';
import { after, attempt, type Eventual } from '../eventual.js';
import { asFailure, type Failure } from '../failure.js';
import { escapeHtml, headingOf, isWholeDocument } from '../formats/html.js';
import { member } from '../formats/json.js';
import { decodeText } from '../formats/text.js';
import type { Problem } from '../hypermedia/item.js';
import { readProblem } from '../hypermedia/problem.js';
import { maySeeData } from '../routing/access.js';
import type { ApiReply } from '../upstream/reply.js';
import type { ViewChoice } from './choose-view.js';
import { SlotFinder } from './find-slot.js';
import { type Frame, rootFrame } from './frame.js';
import type { Page } from './page.js';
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

/** Renders a reply by the view chosen for it, and applies the failure table to the root. It never throws. */
export function compose(
  page: Page,
  reply: ApiReply | undefined,
  choice: ViewChoice | undefined,
): Eventual<Composed> {
  page.asked.inspector?.viewChosen('', choice);
  if (!choice)
    return page.asked.slots.length > 0 && (reply?.status ?? 200) < 400
      ? noSuchSlot(page)
      : withoutView(page, reply, []);
  return attempt(
    () => after(rootFrame(page, choice, reply), (root) => composeView(page, root)),
    (error) => withoutView(page, reply, [{ slot: ROOT, failure: asFailure(error, 'render') }]),
  );
}

function composeView(page: Page, root: Frame): Eventual<Composed> {
  page.root = root.node;
  const { slots, targetId } = page.asked;
  const names = slots.length > 0 || targetId === undefined ? slots : [targetId];
  if (names.length === 0 || root.node.problem) return composeWhole(page, root);
  const status = root.scope.subject?.status ?? 200;
  const finder = new SlotFinder(page, root);
  return Promise.all(names.map((name) => finder.find(name))).then(async (found) => {
    if (found.every((slot) => slot !== undefined)) return { ...(await renderSlots(page, found)), status };
    // An error's view need not have the slots of the page that was asked for.
    if (slots.length === 0 || status >= 400) return composeWhole(page, root);
    return finder.failure
      ? { ...(await page.placeholder(slots.join(), finder.failure)), status }
      : noSuchSlot(page);
  });
}

function composeWhole(page: Page, root: Frame): Eventual<Composed> {
  const reply = root.scope.subject;
  return after(fill(page, { ...root, slot: ROOT }), (filling) => {
    if (filling.state === 'done') {
      const { html, incidents, title } = filling.rendered;
      const mayShowData = !root.node.transform && reply && maySeeData(reply);
      const named = mayShowData ? (member(reply.data, 'title') ?? member(reply.data, 'name')) : undefined;
      const status = reply?.status ?? 200;
      return { html, incidents, status, title, untitled: typeof named === 'string' ? named : undefined };
    }
    const incidents = filling.state === 'failed' ? filling.incidents : [];
    // The data has the wrong shape for any other view (VDP 0.2 section 9.4).
    const isUnusable = (root.node.transform ?? root.node.source) && (reply?.status ?? 200) < 400;
    return isUnusable ? brokenPage(page, incidents) : withoutView(page, reply, incidents);
  });
}

/** The error page for an error, else the generated page. */
function withoutView(
  page: Page,
  reply: ApiReply | undefined,
  incidents: readonly Incident[],
): Eventual<Composed> {
  if (!reply) return brokenPage(page, incidents);
  if (reply.status >= 400) return errorPage(page, reply.status, problemOf(reply), incidents);
  const [incident] = incidents;
  if (incident && !maySeeData(reply)) return brokenPage(page, incidents);
  const { status } = reply;
  if (incident && page.asked.slots.length > 0) {
    return after(page.placeholder(ROOT, incident.failure), ({ html }) => ({ html, incidents, status }));
  }
  return attempt<Composed>(
    () =>
      after(renderGenerated(reply, page), ({ html, title, incidents: own }) => ({
        html: inspected(page, incidents) + html,
        title,
        incidents: [...incidents, ...own],
        status,
      })),
    (error) => brokenPage(page, [...incidents, { slot: ROOT, failure: asFailure(error, 'render') }]),
  );
}

function problemOf({ data, mediaType, body }: ApiReply): Problem {
  return readProblem(mediaType === 'text/plain' ? decodeText(body).slice(0, MAX_MESSAGE_LENGTH) : data);
}

function brokenPage(page: Page, incidents: readonly Incident[]): Eventual<Composed> {
  const { publicMessage = 'This page cannot be shown just now.' } = incidents.at(-1)?.failure.details ?? {};
  return errorPage(page, 502, { detail: publicMessage, errors: [] }, incidents);
}

function noSuchSlot(page: Page): Eventual<Composed> {
  return errorPage(page, 404, { detail: 'This page has no such slot.', errors: [] }, []);
}

/** The error page for a request that Viewgate itself could not answer. */
export function failurePage(page: Page, failure: Failure): Eventual<Composed> {
  const { status = 502, publicMessage } = failure.details;
  const usual =
    status === 504 ? 'The service took too long to answer.' : 'The service is not available just now.';
  const problem = {
    detail: publicMessage ?? (status >= 500 ? `${usual} Please try again.` : undefined),
    errors: [],
  };
  return errorPage(page, status, problem, status >= 500 ? [{ slot: ROOT, failure }] : []);
}

function errorPage(
  page: Page,
  status: number,
  problem: Problem,
  incidents: readonly Incident[],
): Eventual<Composed> {
  const title = problem.title ?? STATUS_CODES[status] ?? 'Error';
  const before = inspected(page, incidents);
  return attempt(
    () =>
      after(page.render('local:viewgate/error.njk', { ...problem, status, title }), ({ html }) => ({
        html: before + html,
        title,
        incidents,
        status,
      })),
    (error) => ({
      html: `${before}<h1>${escapeHtml(title)}</h1><p>${escapeHtml(problem.detail ?? '')}</p>`,
      title,
      incidents: [...incidents, { slot: '(error)', failure: asFailure(error, 'render') }],
      status,
    }),
  );
}

function inspected(page: Page, incidents: readonly Incident[]): string {
  return incidents.map(({ failure }) => page.asked.inspector?.nodeFailed('', failure) ?? '').join('');
}

/** Puts content that is not a whole document into `viewgate/page.njk`. It never throws. */
export function wrap(page: Page, content: Composed): Eventual<Composed> {
  if (page.asked.isFragment || isWholeDocument(content.html)) return content;
  const { status } = content;
  const title = content.title ?? headingOf(content.html) ?? content.untitled;
  return attempt(
    () =>
      after(page.render('local:viewgate/page.njk', { title }, { slots: { content } }), ({ html }) => ({
        html,
        incidents: content.incidents,
        status,
      })),
    (error) => ({
      html: `<!doctype html>\n<meta charset="utf-8">\n<title>${escapeHtml(title ?? '')}</title>\n${content.html}`,
      incidents: [...content.incidents, { slot: '(page)', failure: asFailure(error, 'render') }],
      status,
    }),
  );
}
