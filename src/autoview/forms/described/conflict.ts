// What a form says when someone else has changed its item meanwhile.
import type { Action, Problem } from '../../../hypermedia/item.js';
import type { FormView } from '../form.js';

const MERGED =
  'This was changed by someone else while you had it open. The form now shows their changes with yours. Check it, and send it again.';
const NOT_DELETED =
  'This was changed by someone else while you had it open, so it was not deleted. Check it, and delete it again if you still want to.';
const STATUS_NAME = /^(?:4\d\d:? )?(?:precondition[ _]?failed|conflict)\.?$/i;

/** The API's own explanation stands, but the name of a status is none. */
export function asConflict(problem: Problem, kind: Action['kind']): FormView['problem'] {
  const [title, detail] = [problem.title, problem.detail].map((text) =>
    STATUS_NAME.test(text ?? '') ? undefined : text,
  );
  if (detail !== undefined) return { ...problem, title };
  return kind === 'delete'
    ? { ...problem, title, detail: NOT_DELETED, isNotDeleted: true }
    : { ...problem, title, detail: MERGED, isConflict: true };
}
