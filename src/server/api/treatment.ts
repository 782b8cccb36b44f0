import { first } from '../../formats/headers.js';
import { formatOf, parseMediaType } from '../../formats/media-type.js';
import { hasStandingView } from '../../page/choose-view.js';
import type { Page } from '../../page/page.js';
import { mayPassOn, maySeeData } from '../../routing/access.js';
import { type Answer, type AnswerHead, isRedirect, isSafeMethod } from '../../upstream/exchange.js';
import type { Target } from '../../upstream/upstream.js';
import { viewInHeaders } from '../../vdp/transport.js';
import type { Intent } from '../request/intent.js';
import type { Wishes } from '../request/negotiation.js';
import type { Visit } from '../request/visit.js';

export const WITHOUT_CONTENT = [204, 205, 304];
// A browser shows these itself, although they are XML.
const DOCUMENT_TYPES = ['image/svg+xml', 'application/xhtml+xml'];
const ONLY_PAGES: Wishes = { takesHtml: true, prefersHtml: true };

export type Treatment = 'redirect' | 'empty' | 'render' | 'pass';

/** A client that may not have the reply itself gets pages, whatever it asks for. */
export function wishesFor({ wishes }: Visit, target: Target): Wishes {
  return mayPassOn(target) ? wishes : ONLY_PAGES;
}

/** Whether an answer with this head may become a page. */
export function isToRead(page: Page, target: Target, head: AnswerHead, { isForm }: Intent): boolean {
  const { status, headers } = head;
  if (WITHOUT_CONTENT.includes(status) || status === 206 || isRedirect(head)) return false;
  const { essence } = parseMediaType(first(headers['content-type']));
  const format = formatOf(essence);
  // Only its end tells whether an untyped reply has a body.
  if (!maySeeData(target)) return essence === '' || format !== undefined;
  if (target.isAddressed && (essence === '' || format !== undefined)) return true;
  if (essence === '') return isForm === true;
  // Many servers refuse a form in plain text, which belongs beside what was typed.
  if (essence === 'text/plain' && isForm && status >= 400) return true;
  if (/^\s*attachment/i.test(first(headers['content-disposition']) ?? '')) return false;
  if (format !== 'xml') return format !== undefined;
  if (viewInHeaders(headers, target.url)) return true;
  if (status >= 300 || DOCUMENT_TYPES.includes(essence)) return false;
  if (page.read('match')?.route.redirect) return true;
  return hasStandingView(target, page.read('method'), page.read('match'), page.site, page.inputs.reading);
}

/** What to do with the API's answer. */
export function treatmentOf(visit: Visit, target: Target, answer: Answer): Treatment {
  const { status, headers, body, wasRead } = answer;
  if (!wishesFor(visit, target).takesHtml) return 'pass';
  if (isRedirect(answer)) return 'redirect';
  const isEmpty = Buffer.isBuffer(body) && body.length === 0;
  if (isEmpty && status >= 400) return 'render';
  if (!mayPassOn(target)) return isEmpty ? 'empty' : 'render';
  const isTyped = headers['content-type'] !== undefined;
  if (!isEmpty) return wasRead && isTyped ? 'render' : 'pass';
  const isEmptyFile = !wasRead && isTyped && isSafeMethod(visit.request.method);
  return isEmptyFile ? 'pass' : 'empty';
}
