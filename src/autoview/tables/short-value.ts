// A value as short as a cell needs it. One that is short enough already comes back as the same object.
import { clipped } from '../../hypermedia/naming.js';
import type { ValueView } from '../value-view.js';
import { openingOfRecord } from './opening.js';

const MAX_ENTRIES = 3;
const MAX_ENTRY_LENGTH = 30;
const MAX_URL_TEXT = 48;

export function shortValue(value: ValueView, length: number): ValueView {
  switch (value.kind) {
    case 'text':
    case 'code':
      return value.text.length > length ? { kind: 'text', text: clipped(value.text, length) } : value;
    case 'link': {
      const most = value.text === value.url ? Math.min(length, MAX_URL_TEXT) : length;
      return value.text.length > most
        ? { kind: 'link', url: value.url, text: clipped(value.text, most) }
        : value;
    }
    case 'list':
      return shortList(value, length);
    case 'object':
      return shortObject(value, length);
    default:
      return value;
  }
}

/** What a short value says, for measuring and comparing. */
export function textOfCell(value: ValueView): string {
  if (value.kind === 'list') return value.values.map(textOfCell).join(' · ');
  if (value.kind === 'object')
    return value.members.map((each) => `${each.label} ${textOfCell(each.value)}`).join(' ');
  return 'text' in value ? value.text : value.kind;
}

function isNested({ kind }: ValueView): boolean {
  return kind === 'list' || kind === 'object';
}

function shortList(list: ValueView & { kind: 'list' }, length: number): ValueView {
  const values: ValueView[] = [];
  let room = length;
  for (const each of list.values) {
    const short = shortValue(each, MAX_ENTRY_LENGTH);
    room -= textOfCell(short).length;
    if (values.length > 0 && room < 0) break;
    // A list is left whole where only one entry would be saved.
    if (values.push(short) >= MAX_ENTRIES && list.values.length > MAX_ENTRIES + 1) break;
  }
  const rest = list.values.length - values.length;
  if (rest > 0) values.push({ kind: 'text', text: `+${rest}` });
  return values.every((each, index) => each === list.values[index]) ? list : { kind: 'list', values };
}

function shortObject(object: ValueView & { kind: 'object' }, length: number): ValueView {
  const values = object.members.map(({ value }) => value);
  const { text = object.name, isNamed, address } = openingOfRecord(values);
  const isTiny = values.length <= 2 && !values.some(isNested) && textOfCell(object).length <= length;
  if (isTiny && !isNamed && !address && object.name === undefined) return object;
  const plain = values.filter((each) => 'text' in each && each.kind !== 'link').slice(0, MAX_ENTRIES);
  const gist = object.name ?? text ?? (plain.map(textOfCell).join(', ') || address?.url || '…');
  const short = clipped(gist, length);
  return address ? { kind: 'link', text: short, url: address.url } : { kind: 'text', text: short };
}
