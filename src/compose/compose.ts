import { setImmediate } from 'node:timers/promises';
import { asWritten } from '../autoview/as-written.js';
import { viewProblem } from '../autoview/problem-view.js';
import { renderGenerated } from '../autoview/render.js';
import { asFailure } from '../failure.js';
import { escapeHtml, headingOf, isWholeDocument, takeTitle } from '../formats/html.js';
import { member } from '../formats/json.js';
import type { ViewChoice } from '../page/choose-view.js';
import { isForWantOfRoom } from '../page/heap.js';
import type { Page } from '../page/page.js';
import type { Composed, Incident } from '../page/rendered.js';
import { maySeeData } from '../routing/access.js';
import type { ApiReply } from '../upstream/reply.js';
import { accountOf } from './account.js';
import { startContext } from './anticipate.js';
import { brokenPage, errorPage, inspected, slotNotFoundPage, ROOT } from './error-page.js';
import { SlotFinder } from './find-slot.js';
import { type Frame, rootFrame } from './frame.js';
import { withNavigation } from './navigation.js';
import { renderSlots } from './single-slots.js';
import { fill } from './tree.js';

/** Renders a reply by the view chosen for it, and applies the failure table to the root. It never rejects. */
export async function compose(
  page: Page,
  reply: ApiReply | undefined,
  choice: ViewChoice | undefined,
): Promise<Composed> {
  page.inspector?.viewChosen('', choice);
  startContext(page);
  if (!choice) {
    const wantsSlot = page.read('slots').length > 0 && (reply?.status ?? 200) < 400;
    return wantsSlot ? slotNotFoundPage(page) : withoutView(page, reply, []);
  }
  page.site.hasOwnViews = true;
  try {
    const root = await rootFrame(page, choice, reply);
    const names = slotsAskedFor(page);
    const slots = names.length > 0 && !root.node.problem ? await composeSlots(page, root, names) : undefined;
    return slots ?? (await composeWhole(page, root));
  } catch (error) {
    return withoutView(page, reply, [{ slot: ROOT, failure: asFailure(error, 'render') }]);
  }
}

function slotsAskedFor(page: Page): readonly string[] {
  const slots = page.read('slots');
  const targetId = page.read('targetId');
  return slots.length > 0 || targetId === undefined ? slots : [targetId];
}

/** `undefined` if the answer is the whole view after all. */
async function composeSlots(
  page: Page,
  root: Frame,
  names: readonly string[],
): Promise<Composed | undefined> {
  const slots = page.read('slots');
  const status = root.scope.subject?.status ?? 200;
  const finder = new SlotFinder(page, root);
  const found = await Promise.all(names.map((name) => finder.find(name)));
  if (found.every((slot) => slot !== undefined)) return { ...(await renderSlots(page, found)), status };
  // An error's view need not have the slots of the page that was asked for.
  if (slots.length === 0 || status >= 400) return undefined;
  return finder.failure
    ? { ...(await page.placeholder(slots.join(), finder.failure)), status }
    : slotNotFoundPage(page);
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
  if (filling.state === 'empty') return { html: '', incidents: [], status };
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
  if (status >= 400) return errorPage(page, status, await viewProblem(reply, page), incidents);
  const [incident] = incidents;
  if (incident && (!maySeeData(reply) || isForWantOfRoom(incident.failure)))
    return brokenPage(page, incidents);
  if (incident && page.read('slots').length > 0) {
    return { html: (await page.placeholder(ROOT, incident.failure)).html, incidents, status };
  }
  // A turn of its own: its model is many times its reply, and a whole batch's would be in memory at once.
  await setImmediate();
  try {
    page.heap.admitRender();
    const {
      html,
      title,
      incidents: own,
    } = await renderGenerated(asWritten(reply, page.config.limits), page, true);
    return {
      html: inspected(page, incidents) + html,
      title,
      incidents: [...incidents, ...own],
      status,
      isGenerated: true,
    };
  } catch (error) {
    return brokenPage(page, [...incidents, { slot: ROOT, failure: asFailure(error, 'render') }]);
  }
}

/** Finishes a page: its layout, unless it `isPart` of another, and what failed in its context. It never rejects. */
export async function wrap(
  page: Page,
  content: Composed,
  isPart = page.read('isFragment'),
): Promise<Composed> {
  const whole =
    isPart || content.hasLayout || isWholeDocument(content.html) ? content : await inLayout(page, content);
  return page.context
    ? { ...whole, incidents: [...(await page.context.incidents()), ...whole.incidents] }
    : whole;
}

async function inLayout(page: Page, composed: Composed): Promise<Composed> {
  const own = takeTitle(composed.html);
  const body = own ? { ...composed, html: own.rest } : composed;
  const title = own?.title ?? body.title ?? headingOf(body.html) ?? body.untitled;
  const content = body.isGenerated ? await withNavigation(page, body, title) : body;
  const { status, incidents, showsNotices } = content;
  try {
    const { html } = await page.render(
      'local:viewgate/page.njk',
      { title, scripts: page.site.options.scripts, $account: accountOf(page) },
      { slots: { content } },
    );
    return { html, incidents, status, showsNotices, hasLayout: true };
  } catch (error) {
    return {
      html: `<!doctype html>\n<meta charset="utf-8">\n<title>${escapeHtml(title ?? '')}</title>\n${content.html}`,
      incidents: [...incidents, { slot: '(page)', failure: asFailure(error, 'render') }],
      status,
    };
  }
}
