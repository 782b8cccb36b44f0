import { CONTROL } from '../../formats/field-name.js';
import type { Problem } from '../../hypermedia/item.js';
import type { Composition } from '../../page/composition.js';
import type { Draft } from '../../page/draft.js';
import type { Rendered } from '../../page/rendered.js';
import { addressOf } from './find-form.js';
import { plainForm } from './plain-form.js';
import { MAX_REMADE_FIELDS } from './posted-fields.js';
import { refill } from './refill.js';
import { hiddenInput } from './scripted-fields.js';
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

/** Why a form was turned down, by the API or by Viewgate. */
export interface Rejection {
  readonly status: number;
  readonly problem: Problem;
}

/** The form that was refused, with the message and what was typed; `undefined` if nothing was, or too much. */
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
  const notice = origin.isFragment ? alert.html : alert.html + hiddenInput([CONTROL.page, from]);
  const refilled = refill(shown.html, fields, isTarget, { problem, notice });
  return refilled && { ...shown, html: origin.isFragment ? refilled.form : refilled.page };
}

async function showAlone(
  { fields, isMultipart }: Submission,
  problem: Problem,
  status: number,
  page: Composition,
): Promise<Rendered | undefined> {
  if (fields.length > MAX_REMADE_FIELDS) return undefined;
  const form = { action: page.read('url'), multipart: isMultipart, ...plainForm(fields, problem) };
  if (form.entries.length === 0) return undefined;
  const rendered = await page.render('local:viewgate/refused.njk', { problem, form, status });
  return { ...rendered, title: problem.title ?? problem.detail };
}
