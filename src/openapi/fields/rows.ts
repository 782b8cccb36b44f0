// A list as rows that can be added and removed.
import type { Json } from '../../formats/json.js';
import type { Parameter } from '../../hypermedia/item.js';
import { listOf } from '../../hypermedia/members.js';
import type { Schema } from '../description.js';
import { leastOf } from './bounds.js';
import { composite, isTooDeep, type PartMaker, ROOM_OF_PART, TRIALS } from './composite.js';
import { jsonParameter } from './leaf.js';
import type { Whereabouts } from './place.js';
import { writable } from './writable.js';

const MAX_ROWS = 50;

export function rowsOf(
  schema: Schema,
  items: Schema,
  held: Json[] | null | undefined,
  place: Whereabouts,
  parameterFor: PartMaker,
): Parameter | undefined {
  const within = [...place.within, schema];
  const files = place.files === 'upload' ? 'none' : place.files;
  // A row that is left blank is dropped, unless the list cannot do without one.
  const isNeeded = place.isDemanded && !place.isInOptional && Boolean(schema.minItems);
  const rowIn = (
    room: Whereabouts['room'],
    value: Json | undefined,
    trials = { left: TRIALS },
  ): Parameter | undefined =>
    parameterFor(items, value, {
      ...place,
      name: '',
      isDemanded: isNeeded,
      isInOptional: !isNeeded,
      files,
      within,
      room,
      trials,
    });
  const trial = { left: ROOM_OF_PART };
  const values = listOf(held);
  const hasDefault = held === undefined && listOf(schema.default).length > 0;
  if (
    isTooDeep(schema, place) ||
    values.length > MAX_ROWS ||
    hasDefault ||
    place.room.left <= 0 ||
    place.trials.left <= 0
  )
    return jsonParameter(schema, held, place);
  const blank = rowIn(trial, undefined, place.trials);
  if (!blank) return undefined;
  const size = ROOM_OF_PART - trial.left;
  place.trials.left -= size;
  if (blank.type === 'json' || values.length * size > place.room.left)
    return jsonParameter(schema, held, place);
  const rowFor = (value: Json | undefined): Parameter => {
    const room = { left: ROOM_OF_PART };
    const row = rowIn(room, value) ?? blank;
    place.room.left -= ROOM_OF_PART - room.left;
    return row;
  };
  const isBegun = held === undefined && place.isDemanded && !place.isInOptional;
  const rows = isBegun
    ? Array.from({ length: leastOf(schema) }, () => rowFor(undefined))
    : values.map(rowFor);
  const most = Math.min(schema.maxItems ?? MAX_ROWS, MAX_ROWS);
  const open = listOf(writable(values, schema, place.keys, place.purpose));
  return composite(schema, { kind: 'rows', rows, values: open, most, rowFor }, held && [], place);
}
