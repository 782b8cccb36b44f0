// What every kind of form has in common.
import { hash } from 'node:crypto';
import { CONTROL } from '../../formats/field-name.js';
import type { Action, Problem } from '../../hypermedia/item.js';
import type { Draft } from '../../page/draft.js';
import type { Scene } from '../scene.js';
import type { BuilderView } from './builder-view.js';
import type { HiddenView, OptionView } from './control.js';
import type { FieldView } from './field-view.js';

/** The argument of the macro in `viewgate/form.njk`. */
export interface FormView {
  id: string;
  label: string | undefined;
  description: string | undefined;
  ok?: string;
  cancel?: string;
  /** The method that the API gets. */
  verb: string;
  method: 'get' | 'post';
  /** `undefined` if it cannot be sent: its target is on no upstream, or its encoding is unknown. */
  action: string | undefined;
  multipart?: boolean;
  /** Where to go to cancel it, or to draw it again. */
  pageUrl: string;
  hidden: HiddenView[];
  fields: (FieldView | BuilderView)[];
  /** It has a field to fill in. */
  asks: boolean;
  /** It has controls that draw it again. */
  redraws: boolean;
  /** Enter may mean a search, for which the rest need not be filled in. */
  searches?: boolean;
  /** It has nothing to ask, so it is a button alone. */
  direct?: boolean;
  danger?: boolean;
  /** It is a filter or a sort. */
  builds?: boolean;
  /** What it does, if it comes from an API's description. */
  kind?: Action['kind'];
  /** Its `fields` within their groups, if it has any. */
  parts?: PartView[];
  /** It is a filter of its page: the values in force, and the address without them. */
  filter?: { applied: AppliedView[]; resetUrl: string };
  open: boolean;
  /** `isConflict`, `isNotDeleted`: its `detail` is Viewgate's own word on a change by someone else. */
  problem: (Problem & { isConflict?: boolean; isNotDeleted?: boolean }) | undefined;
}

export interface AppliedView {
  label: string;
  values: OptionView[];
}

export type PartView = FieldView | GroupView;

/** The argument of the macro in `viewgate/group.njk`. */
export interface GroupView {
  control: 'group';
  id: string;
  /** Without one, its parts are drawn bare. */
  label: string | undefined;
  description?: string;
  error?: string;
  parts: PartView[];
  /** The values of `_vg-edit` that add a row to this list, and that remove this row. */
  add?: string;
  remove?: string;
}

const DESTRUCTIVE = /(?:^|[^a-z])(?:delete|remove|destroy)/i;

/** A form's key, which is the same whenever its page is made, and what the visitor has entered in it. */
export function startForm(
  traits: (string | undefined)[],
  scene: Scene,
): { id: string; draft: Draft | undefined; hidden: HiddenView[] } {
  const id = scene.uniqueId(`vg-${hash('sha1', JSON.stringify(traits)).slice(0, 8)}`);
  const entered = scene.page.read('draft');
  const hidden = [
    { name: CONTROL.form, value: id },
    { name: CONTROL.page, value: scene.pageUrl },
  ];
  return { id, draft: entered?.key === id ? entered : undefined, hidden };
}

export function isDangerous({ method, rel }: Action): boolean {
  return method === 'DELETE' || DESTRUCTIVE.test(rel ?? '');
}

export function encodingField(encoding: string): HiddenView {
  return { name: CONTROL.encoding, value: encoding === 'application/json' ? 'json' : encoding };
}
