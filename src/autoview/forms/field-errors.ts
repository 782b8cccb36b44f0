// Finds the control that each of an API's messages is about.
import { dotted } from '../../formats/field-name.js';
import type { Problem } from '../../hypermedia/item.js';
import { labelOfPath } from '../labels.js';

export interface PlacedErrors<Control> {
  messages: ReadonlyMap<Control, string>;
  unplaced: Problem['errors'];
}

// What an API puts around the fields of a request, and a form need not.
const ENVELOPE = /^(?:\$\.|body\.|(?:data\.)?(?:attributes|relationships)\.|data\.)/;
const MAX_KEYS = 32;
// The subject of "title must be longer", "each value in tags must be a string" and "First name can't be blank".
const SUBJECT =
  /^(?:each value in )?["'`]?([\w.[\]-]{1,200}(?: [\w-]{1,40}){0,3}?)["'`]? (?:must|should|is|are|has|have|can|cannot|may|does|doesn't|needs|contains|already)\b/i;

/**
 * `controls` has each one's keys. A message about a part of a control's value says which part. A `detail` stays at the
 * top of its form, and is repeated at a control that it names.
 */
export function placeErrors<Control>(
  errors: Problem['errors'],
  controls: readonly (readonly [Control, readonly string[]])[],
  detail?: string,
): PlacedErrors<Control> {
  const messages = new Map<Control, string>();
  if (errors.length === 0 && detail === undefined) return { messages, unplaced: errors };
  const paths = controls.map(([control, keys]) => [dotted(keys.join('.')), control] as const).toReversed();
  const exact = new Map(paths);
  const loose = new Map(paths.map(([path, control]) => [loosened(path), control]));
  const wrapper = wrapperOf(paths.map(([path]) => path));
  const isUnplaced = ({ field: named, message }: Problem['errors'][number]): boolean => {
    const field = named ?? SUBJECT.exec(message)?.[1]?.replaceAll(' ', '_');
    if (field === undefined) return true;
    const bare = withoutEnvelope(dotted(field));
    for (const path of [dotted(field), bare, wrapper + bare]) {
      const keys = path.split('.');
      for (let length = Math.min(keys.length, MAX_KEYS); length > 0; length--) {
        const start = keys.slice(0, length).join('.');
        const control = exact.get(start) ?? loose.get(loosened(start));
        if (control === undefined) continue;
        const said =
          length < keys.length && named !== undefined ? `${labelOfPath(path)}: ${message}` : message;
        messages.set(control, [messages.get(control) ?? [], said].flat().join(' '));
        return false;
      }
    }
    return true;
  };
  if (errors.length === 0 && detail !== undefined) isUnplaced({ message: detail });
  return { messages, unplaced: errors.filter(isUnplaced) };
}

export function withoutEnvelope(path: string): string {
  return path.replace(ENVELOPE, '');
}

/** Some frameworks report `firstName` as `FirstName` or `first_name`. */
function loosened(path: string): string {
  return path.toLowerCase().replace(/[_-]/g, '');
}

/** What all of several fields are within, as in `user[name]` and `user[email]`. An API's messages may leave it out. */
function wrapperOf([first = '', ...others]: string[]): string {
  const start =
    ENVELOPE.exec(first)?.[0] ?? (others.length > 0 ? first.slice(0, first.indexOf('.') + 1) : '');
  return others.every((path) => path.startsWith(start)) ? start : '';
}
