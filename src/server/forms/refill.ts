// Puts what was typed back into a hand-written form, leaving every other byte of its page alone.
import { type DefaultTreeAdapterTypes as Html, parse } from 'parse5';
import { escapeHtml } from '../../formats/html.js';
import type { Field } from './field-values.js';
import { attribute, descendants, findForm } from './find-form.js';

interface Edit {
  start: number;
  end: number;
  text: string;
}

/** A page with one of its forms filled in. */
export interface Refilled {
  page: string;
  /** That form alone. */
  form: string;
}

/** What was posted under one name. */
interface Values {
  all: ReadonlySet<string>;
  /** Those that no control has taken yet. */
  unused: Iterator<string, undefined>;
}

const NEVER_FILLED = new Set(['password', 'file', 'hidden', 'submit', 'button', 'image', 'reset']);

/**
 * `undefined` if no form of the page could have sent `fields`. `isTarget` judges a form's URL as written, and `notice`
 * is HTML for the top of the form.
 */
export function refill(
  html: string,
  fields: readonly Field[],
  isTarget: (url: string) => boolean,
  notice: string,
): Refilled | undefined {
  const entered = new Map<string, string[]>();
  for (const [name, value] of fields) {
    if (!entered.has(name)) entered.set(name, []);
    // As the page's parser reads line breaks.
    entered.get(name)?.push(value.replaceAll('\r\n', '\n'));
  }
  const form = findForm(parse(html, { sourceCodeLocationInfo: true }), entered, isTarget);
  const place = form?.element.sourceCodeLocation;
  if (!form || !place?.startTag) return undefined;

  const byName = new Map<string, Values>();
  const edits = form.controls.flatMap((control) => {
    const name = attribute(control, 'name');
    if (name === undefined) return [];
    const sent = entered.get(name) ?? [];
    const values = byName.get(name) ?? { all: new Set(sent), unused: sent.values() };
    byName.set(name, values);
    return fill(control, values);
  });
  const { endOffset } = place.startTag;
  edits.unshift({ start: endOffset, end: endOffset, text: notice });
  edits.sort((a, b) => a.start - b.start);
  return {
    page: edited(html, edits, 0, html.length),
    form: edited(html, edits, place.startOffset, Math.max(endOffset, place.endOffset)),
  };
}

/** The part of `html` between two offsets, with the edits that are in it. */
function edited(html: string, edits: Edit[], from: number, to: number): string {
  let at = from;
  let result = '';
  for (const { start, end, text } of edits) {
    if (start < from || end > to) continue;
    result += html.slice(at, start) + text;
    at = end;
  }
  return result + html.slice(at, to);
}

/** Takes from `values` what the control sent. */
function fill(control: Html.Element, { all, unused }: Values): Edit[] {
  if (control.tagName === 'select') {
    const chosen = attribute(control, 'multiple') === undefined ? new Set([unused.next().value]) : all;
    return descendants(control)
      .filter(({ tagName }) => tagName === 'option')
      .flatMap((option) => {
        const text = option.childNodes.map((node) => ('value' in node ? node.value : '')).join('');
        const value = attribute(option, 'value') ?? text.trim().replace(/\s+/g, ' ');
        return withAttribute(option, 'selected', chosen.has(value) ? '' : undefined);
      });
  }
  const type = attribute(control, 'type')?.toLowerCase() ?? 'text';
  if (type === 'checkbox' || type === 'radio') {
    const isChecked = all.has(attribute(control, 'value') ?? 'on');
    if (isChecked) unused.next();
    return withAttribute(control, 'checked', isChecked ? '' : undefined);
  }
  const value = control.tagName === 'button' ? undefined : unused.next().value;
  if (value === undefined || NEVER_FILLED.has(type)) return [];
  if (control.tagName === 'input') return withAttribute(control, 'value', value);
  const { startTag, endTag } = control.sourceCodeLocation ?? {};
  return startTag && endTag
    ? [{ start: startTag.endOffset, end: endTag.startOffset, text: `\n${escapeHtml(value)}` }]
    : [];
}

function withAttribute(element: Html.Element, name: string, value: string | undefined): Edit[] {
  const tag = element.sourceCodeLocation?.startTag;
  if (!tag) return [];
  const attributes = element.attrs.filter((each) => each.name !== name);
  if (value !== undefined) attributes.push({ name, value });
  const written = attributes.map((each) => ` ${each.name}="${escapeHtml(each.value)}"`).join('');
  return [{ start: tag.startOffset, end: tag.endOffset, text: `<${element.tagName}${written}>` }];
}
