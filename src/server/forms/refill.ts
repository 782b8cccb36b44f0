// Puts what was typed back into a hand-written form, leaving every other byte of its page alone.
import { type DefaultTreeAdapterTypes as Html, parse } from 'parse5';
import { isControl } from '../../compose/generated/field-name.js';
import { escapeHtml } from '../../formats/html.js';
import type { Field } from './field-values.js';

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

const NEVER_FILLED = new Set(['password', 'file', 'hidden', 'submit', 'button', 'image', 'reset']);
const TARGETS = ['action', 'formaction', 'hx-post', 'data-hx-post'];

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
  const forms = descendants(parse(html, { sourceCodeLocationInfo: true })).filter(
    (element) => element.tagName === 'form' && leadsTo(element, isTarget),
  );
  const scored = forms.map((each) => ({ form: each, score: likeness(each, fields) }));
  const form = scored.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score)[0]?.form;
  const place = form?.sourceCodeLocation;
  if (!form || !place?.startTag) return undefined;

  const entered = new Map<string, string[]>();
  for (const [name, value] of fields) {
    if (!entered.has(name)) entered.set(name, []);
    entered.get(name)?.push(value);
  }
  const { endOffset } = place.startTag;
  const edits = controlsOf(form).flatMap((control) =>
    fill(control, entered.get(attribute(control, 'name') ?? '') ?? []),
  );
  edits.unshift({ start: endOffset, end: endOffset, text: notice });

  let at = place.startOffset;
  let filled = '';
  for (const { start, end, text } of edits.sort((a, b) => a.start - b.start)) {
    filled += html.slice(at, start) + text;
    at = end;
  }
  const end = Math.max(at, place.endOffset);
  filled += html.slice(at, end);
  return { page: html.slice(0, place.startOffset) + filled + html.slice(end), form: filled };
}

function descendants({ childNodes }: Html.ParentNode): Html.Element[] {
  return childNodes.flatMap((node) => ('tagName' in node ? [node, ...descendants(node)] : []));
}

function attribute(element: Html.Element, name: string): string | undefined {
  return element.attrs.find((each) => each.name === name)?.value;
}

function controlsOf(form: Html.Element): Html.Element[] {
  return descendants(form).filter(
    (each) =>
      ['input', 'select', 'textarea', 'button'].includes(each.tagName) &&
      attribute(each, 'name') !== undefined &&
      attribute(each, 'disabled') === undefined,
  );
}

function leadsTo(form: Html.Element, isTarget: (url: string) => boolean): boolean {
  const urls = [form, ...descendants(form)].flatMap((each) =>
    TARGETS.flatMap((name) => attribute(each, name) ?? []),
  );
  return (urls.length > 0 ? urls : ['']).some(isTarget);
}

/** Shared names count, and equal hidden values tell apart the forms of a list's rows. */
function likeness(form: Html.Element, fields: readonly Field[]): number {
  const sent = new Map(fields);
  let score = 0;
  for (const control of controlsOf(form)) {
    const name = attribute(control, 'name') ?? '';
    if (!sent.has(name)) continue;
    if (attribute(control, 'type') !== 'hidden') score += 1;
    else if (attribute(control, 'value') === sent.get(name)) score += 2;
    else if (isControl(name)) return 0;
  }
  return score;
}

/** Takes from `values` what the control sent. */
function fill(control: Html.Element, values: string[]): Edit[] {
  if (control.tagName === 'select') {
    return descendants(control)
      .filter(({ tagName }) => tagName === 'option')
      .flatMap((option) => {
        const text = option.childNodes.map((node) => ('value' in node ? node.value : '')).join('');
        const value = attribute(option, 'value') ?? text.trim().replace(/\s+/g, ' ');
        return withAttribute(option, 'selected', values.includes(value) ? '' : undefined);
      });
  }
  const type = attribute(control, 'type')?.toLowerCase() ?? 'text';
  if (type === 'checkbox' || type === 'radio') {
    return withAttribute(
      control,
      'checked',
      values.includes(attribute(control, 'value') ?? 'on') ? '' : undefined,
    );
  }
  const value = control.tagName === 'button' ? undefined : values.shift();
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
