// What is made here may be reused, so it is given no visit: only a page, which records what is read from it.
import { compose } from '../../compose/compose.js';
import { chooseView, type ViewChoice } from '../../page/choose-view.js';
import type { Page } from '../../page/page.js';
import type { Composed } from '../../page/rendered.js';
import type { ApiReply, Received } from '../../upstream/reply.js';

/** The content of the page for an API's answer. */
export async function renderReply(page: Page, received: Received): Promise<Composed> {
  const { reply, choice } = await readReply(page, received);
  return compose(page, reply, choice);
}

/** The content of a route that has no API call of its own. */
export function renderRoute(page: Page): Promise<Composed> {
  return compose(page, undefined, page.read('match')?.route.view);
}

export async function readReply(
  page: Page,
  received: Received,
): Promise<{ reply: ApiReply; choice: ViewChoice | undefined }> {
  const { site, inputs } = page;
  const reply = page.heap.parse(received, site.config.limits);
  return {
    reply,
    choice: await chooseView(reply, page.read('method'), page.read('match'), site, inputs.reading),
  };
}
