import { humanize } from '../../autoview/labels.js';
import { CONTROL, isControl, parseFieldName } from '../../formats/field-name.js';
import { first } from '../../formats/headers.js';
import { escapeHtml } from '../../formats/html.js';
import { parseMediaType } from '../../formats/media-type.js';
import { decodeText } from '../../formats/text.js';
import type { Problem } from '../../hypermedia/item.js';
import { readProblem } from '../../hypermedia/problem.js';
import type { Composition } from '../../page/composition.js';
import type { Draft } from '../../page/draft.js';
import type { Rendered } from '../../page/rendered.js';
import type { ApiReply } from '../../upstream/reply.js';
import { addressOf } from './find-form.js';
import { refill } from './refill.js';
import { draftOf, type Submission } from './submission.js';

/** Where a form post came from. */
export interface Origin {
  /** The path and query of the form's page, if the browser told and it is on this site. */
  readonly referer: string | undefined;
  /** htmx asked for a part of a page. */
  readonly isFragment: boolean;
  /** A page as this visitor would get it. Rejects if there is none. */
  revisit(browserUrl: string, draft?: Draft): Promise<Rendered>;
}

// Only where the form itself is not to be found does a field's name have to tell.
const SECRET_NAME = /pass|pwd|pw\b|secret|token|credential|\bpin\b|\botp\b|\bcv[cv]\b|api.?key|kennwort/i;
const PLUMBING_NAME = /^@|csrf|xsrf|authenticity/i;
const MAX_MESSAGE = 1000;

/** Why a form was turned down, by the API or by Viewgate. */
export interface Rejection {
  readonly status: number;
  readonly problem: Problem;
}

/** The form that was refused, with the message and what was typed; `undefined` if nothing was. */
export async function renderRefused(
  submission: Submission,
  { status, problem }: Rejection,
  page: Composition,
  origin: Origin,
): Promise<Rendered | undefined> {
  // The page may be gone, or closed to a visitor whose session has ended.
  const inPlace = await showInPlace(submission, problem, page, origin).catch(() => undefined);
  return inPlace ?? showAlone(submission, problem, status, page);
}

export function rejectionIn({ status, data, headers, body }: ApiReply): Rejection {
  const { essence, charset } = parseMediaType(first(headers['content-type']));
  const text = essence === 'text/plain' ? decodeText(body, charset).slice(0, MAX_MESSAGE) : undefined;
  return { status, problem: readProblem(data ?? text) };
}

async function showInPlace(
  { fields, pageUrl }: Submission,
  problem: Problem,
  page: Composition,
  origin: Origin,
): Promise<Rendered | undefined> {
  const from = pageUrl ?? origin.referer;
  if (from === undefined) return undefined;
  const draft = draftOf(fields);
  if (draft) {
    const shown = await origin.revisit(from, { ...draft, problem });
    return shown.html.includes(`id="${draft.key}"`) ? shown : undefined;
  }
  const [shown, alert] = await Promise.all([
    origin.revisit(from),
    page.render('local:viewgate/refused.njk', { problem }),
  ]);
  // The forms of a list's rows may differ in nothing but their query.
  const target = addressOf(page.read('url'), from);
  const isTarget = (url: string): boolean => addressOf(url, from) === target;
  const wayBack = `<input type="hidden" name="${CONTROL.page}" value="${escapeHtml(from)}">`;
  const refilled = refill(
    shown.html,
    fields,
    isTarget,
    origin.isFragment ? alert.html : alert.html + wayBack,
  );
  return refilled && { ...shown, html: origin.isFragment ? refilled.form : refilled.page };
}

async function showAlone(
  { fields, isMultipart }: Submission,
  problem: Problem,
  status: number,
  page: Composition,
): Promise<Rendered | undefined> {
  const isGenerated = fields.some(([name]) => name === CONTROL.form);
  const secrets = new Set(fields.filter(([name]) => name === CONTROL.secret).map(([, name]) => name));
  const hidden: { name: string; value: string }[] = [];
  const entries = fields.flatMap(([name, value]) => {
    const { path, type } = parseFieldName(name);
    const label = path.flatMap((key) => (key === null ? [] : humanize(key))).join(' ');
    const isPlumbing = isControl(name) || PLUMBING_NAME.test(name);
    const isSecret = secrets.has(name) || (!isGenerated && !isPlumbing && SECRET_NAME.test(label));
    if (isSecret) return { name, label, control: 'password', value: '' };
    if (isPlumbing || (type === 'json' && value === '[]') || (type === 'boolean' && value === 'false')) {
      hidden.push({ name, value });
      return [];
    }
    const control = type === 'boolean' ? 'checkbox' : /[\r\n]/.test(value) ? 'textarea' : 'text';
    return { name, label, control, value };
  });
  if (entries.length === 0) return undefined;
  const form = { action: page.read('url'), multipart: isMultipart, hidden, entries };
  const rendered = await page.render('local:viewgate/refused.njk', { problem, form, status });
  return { ...rendered, title: problem.title ?? problem.detail };
}
