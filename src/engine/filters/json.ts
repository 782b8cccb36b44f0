import { entriesOf, type JsonObject } from '../../formats/json.js';
import { unicodeEscape } from '../languages/language.js';
import { SafeString } from '../nunjucks.js';
import { ITEM_BYTES } from '../runtime/budget.js';
import { escapeInChunks } from '../runtime/output.js';
import type { Callable, Run } from '../runtime/run.js';
import { toText } from '../runtime/values.js';

interface Style {
  readonly indent: string;
  quote(text: string): string;
  entries(object: object): [string, unknown][];
}

/** `JSON.stringify`, but metered, exact on big integers, and deaf to a member named `toJSON`. */
function serialize(run: Run, value: unknown, style: Style, margin: string): string | undefined {
  if (value instanceof SafeString) return serialize(run, value.val, style, margin);
  if (typeof value === 'bigint') return paid(run, toText(run, value));
  if (typeof value === 'string') {
    run.borrow(value.length * 6);
    return paid(run, style.quote(value));
  }
  if (typeof value !== 'object' || value === null || value instanceof Date)
    return paid(run, JSON.stringify(value));

  run.descend(1);
  const inner = margin + style.indent;
  const parts = Array.isArray(value)
    ? value.map((item) => serialize(run, item, style, inner) ?? 'null')
    : style.entries(value).flatMap(([key, item]) => {
        const json = serialize(run, item, style, inner);
        return json === undefined ? [] : `${serialize(run, key, style, inner)}:${style.indent && ' '}${json}`;
      });
  run.depth--;
  run.reserve(parts.length * inner.length);
  const body =
    style.indent && parts.length > 0 ? `\n${inner}${parts.join(`,\n${inner}`)}\n${margin}` : parts.join(',');
  run.read(body.length);
  return Array.isArray(value) ? `[${body}]` : `{${body}}`;
}

function paid(run: Run, json: string | undefined): string | undefined {
  run.reserve((json?.length ?? 0) + ITEM_BYTES);
  return json;
}

function indentFor(spaces: unknown): string {
  if (typeof spaces === 'string') return spaces.slice(0, 10);
  return typeof spaces === 'number' && spaces > 0 ? ' '.repeat(Math.min(spaces, 10)) : '';
}

function escapeForScript(text: string): string {
  return text.replace(/[<>&'\u2028\u2029]/g, unicodeEscape);
}

/** Remembers that `text` is JSON, which a script can take as it is. */
function noted(run: Run, text: string): string {
  run.read(text.length);
  run.origins.noteJson(text);
  return text;
}

export const dump: Callable = (run, value, spaces) => {
  const indent = indentFor(spaces);
  const text = serialize(run, value, { indent, quote: JSON.stringify, entries: Object.entries }, '');
  return text === undefined || /[^\t\n\r ]/.test(indent) ? text : noted(run, text);
};

/** JSON with no character that could end a script. It is printed as it is in `<script>`, and escaped elsewhere. */
export const json: Callable = (run, value, spaces) => {
  const style: Style = {
    indent: indentFor(spaces).replace(/\S/g, ' '),
    quote: (text) => escapeInChunks(run, JSON.stringify(text), escapeForScript),
    entries: (object) => entriesOf(object as JsonObject),
  };
  return noted(run, serialize(run, value, style, '') ?? 'null');
};
