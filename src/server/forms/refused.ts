import { CONTROL } from '../../formats/field-name.js';
import type { Field } from '../../formats/given-field.js';
import { onThisSite } from '../../formats/url.js';
import type { Problem } from '../../hypermedia/item.js';
import type { Composition } from '../../page/composition.js';
import type { Draft } from '../../page/draft.js';
import type { Composed, Rendered } from '../../page/rendered.js';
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
  revisit(browserUrl: string, draft?: Draft): Promise<Revisited>;
}

/** A page that has been made again. */
export interface Revisited {
  /** Its content alone. */
  part(): Promise<Rendered>;
  /** In its layout, which then has that page's `$request` and `$context`. */
  whole(): Promise<Rendered>;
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
): Promise<Omit<Composed, 'status'> | undefined> {
  // The page may be gone, or closed to a visitor whose session has ended.
  const inPlace = await showInPlace(submission, { status, problem }, page, origin).catch(() => undefined);
  return inPlace ?? showAlone(submission, problem, status, page);
}

async function showInPlace(
  { fields, pageUrl, isInQuery }: Submission,
  { status, problem }: Rejection,
  page: Composition,
  origin: Origin,
): Promise<Rendered | undefined> {
  const from = pageUrl ?? origin.referer;
  if (from === undefined) return undefined;
  const draft = draftOf(fields);
  if (draft) {
    const again = await origin.revisit(from, { ...draft, problem, status });
    const shown = await (origin.isFragment ? again.part() : again.whole());
    return shown.html.includes(`id="${draft.key}"`) ? shown : undefined;
  }
  const [again, alert] = await Promise.all([
    origin.revisit(from),
    page.render('local:viewgate/refused.njk', { problem }),
  ]);
  // The forms of a list's rows may differ in nothing but their query.
  const target = addressOf(page.read('url'), from);
  const isTarget = (url: string): boolean => {
    const written = addressOf(url, from);
    if (written === undefined || target === undefined) return false;
    return (
      written === target ||
      (isInQuery === true && target.startsWith(written + (written.includes('?') ? '&' : '?')))
    );
  };
  const notice = origin.isFragment ? alert.html : alert.html + hiddenInput([CONTROL.page, from]);
  const refilledIn = (shown: Rendered): Rendered | undefined => {
    const refilled = refill(shown.html, fields, isTarget, { problem, notice });
    return refilled && { ...shown, html: origin.isFragment ? refilled.form : refilled.page };
  };
  // A fragment needs the layout, and its calls, only if the form is there.
  return (origin.isFragment ? refilledIn(await again.part()) : undefined) ?? refilledIn(await again.whole());
}

async function showAlone(
  { method, fields: posted, isMultipart, postedTo }: Submission,
  problem: Problem,
  status: number,
  page: Composition,
): Promise<Omit<Composed, 'status'> | undefined> {
  if (posted.length > MAX_REMADE_FIELDS) return undefined;
  // htmx may have sent it with another method, and a POST could reach another route.
  const tellsMethod = method === 'POST' || posted.some(([name]) => name === CONTROL.method);
  const fields: readonly Field[] = tellsMethod ? posted : [...posted, [CONTROL.method, method]];
  const action = postedTo === undefined ? page.read('url') : onThisSite(postedTo);
  const form = { action, multipart: isMultipart, ...plainForm(fields, problem) };
  if (form.entries.length === 0) return undefined;
  const rendered = await page.render('local:viewgate/refused.njk', { problem, form, status });
  return {
    ...rendered,
    title: problem.title ?? problem.detail,
    isGenerated: posted.some(([name]) => name === CONTROL.kind),
  };
}
