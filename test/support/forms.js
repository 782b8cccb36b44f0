// What a browser would post for a form, by the rules of the HTML standard.
import { parse } from 'parse5';

const FLOAT = /^-?(?:\d+|\d*\.\d+)(?:e[-+]?\d+)?$/i;
const TIME = /^(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,3})?)?$/;
const EMAIL = /^[\w.!#$%&'*+/=?^`{|}~-]+@[a-z\d](?:[a-z\d-]*[a-z\d])?(?:\.[a-z\d](?:[a-z\d-]*[a-z\d])?)*$/i;

const below = ({ childNodes = [] }) => childNodes.flatMap((node) => [node, ...below(node)]);
const attributesOf = ({ attrs }) => Object.fromEntries(attrs.map(({ name, value }) => [name, value]));
const textOf = (node) => node.value ?? (node.childNodes ?? []).map(textOf).join('');
const oneLine = (text) => text.replace(/[\r\n]/g, '');
const trimmed = (text) => oneLine(text).replace(/^[ \t\f]+|[ \t\f]+$/g, '');
const isFloat = (text) => FLOAT.test(text) && Number.isFinite(Number(text));
const isDay = (text) => /^(?!0000)\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text);

const SANITISERS = {
  hidden: (text) => text,
  email: trimmed,
  url: trimmed,
  number: (text) => (isFloat(text) ? text : ''),
  color: (text) => (/^#[\da-f]{6}$/i.test(text) ? text.toLowerCase() : '#000000'),
  date: (text) => (isDay(text) ? text : ''),
  month: (text) => (isDay(`${text}-01`) ? text : ''),
  week: (text) => (/^\d{4}-W(?:0[1-9]|[1-4]\d|5[0-2])$/.test(text) ? text : ''),
  time: (text) => (TIME.test(text) ? text : ''),
  'datetime-local': (text) => {
    const [day, time = ''] = text.split(/[T ]/);
    if (!isDay(day) || !TIME.test(time)) return '';
    const shortest = time.replace(/(\.\d*?)0+$/, '$1').replace(/\.$/, '');
    return `${day}T${shortest.replace(/^(.{5}):00$/, '$1')}`;
  },
  range: (text, { min = 0, max = 100, step = 1 }) => {
    const wanted = isFloat(text) ? Number(text) : (Number(min) + Number(max)) / 2;
    const within = Math.min(Math.max(wanted, min), max);
    if (step === 'any') return String(within);
    return String(Number((Number(min) + Math.round((within - min) / step) * step).toPrecision(12)));
  },
};

function isValid(text, { type, min, max, step = 1, pattern, ...others }) {
  if (type === 'hidden' || 'readonly' in others) return true;
  if (text === '') return !('required' in others);
  if (type === 'number') {
    const steps = step === 'any' || min === undefined ? 0 : (text - min) / step;
    return !(Number(text) < min || Number(text) > max) && Math.abs(steps - Math.round(steps)) < 1e-7;
  }
  if (/^(?:date|time|month|week)/.test(type)) return !(text < min || text > max);
  if ((type === 'email' && !EMAIL.test(text)) || (type === 'url' && !URL.canParse(text))) return false;
  return pattern === undefined || new RegExp(`^(?:${pattern})$`, 'v').test(text);
}

function valuesOf(control, attributes) {
  const { type = 'text', value, name } = attributes;
  if (control.tagName === 'textarea') return [textOf(control)];
  if (control.tagName === 'select') {
    const options = below(control)
      .filter(({ tagName }) => tagName === 'option')
      .map((option) => ({ value: textOf(option).trim(), ...attributesOf(option) }));
    const selected = options.filter((option) => 'selected' in option);
    const chosen = 'multiple' in attributes ? selected : [selected.at(-1) ?? options[0] ?? []].flat();
    return chosen.map((option) => option.value);
  }
  if (type === 'checkbox' || type === 'radio') return 'checked' in attributes ? [value ?? 'on'] : [];
  if (type === 'submit') return [];
  const text = (SANITISERS[type] ?? oneLine)(value ?? '', attributes);
  if (!isValid(text, { ...attributes, type })) throw new Error(`${name} would stop the form with "${text}"`);
  return [text];
}

/** The first form of some HTML that posts, with the `fields` that it would send untouched. Throws if it would not. */
export function formIn(html) {
  const form = below(parse(html)).find(
    (node) => node.tagName === 'form' && attributesOf(node).method === 'post',
  );
  const fields = below(form)
    .filter(({ tagName }) => ['input', 'select', 'textarea'].includes(tagName))
    .flatMap((control) => {
      const attributes = attributesOf(control);
      if (!attributes.name || 'disabled' in attributes) return [];
      return valuesOf(control, attributes).map((value) => [attributes.name, value]);
    });
  return { ...attributesOf(form), fields };
}

/** Posts that form. `changes` has new text for the fields of those names, or a list of texts. */
export async function submit(site, html, changes = {}, headers = {}) {
  const { action, enctype, fields } = formIn(html);
  const changed = fields.flatMap(([name, value], at) => {
    if (!Object.hasOwn(changes, name)) return [[name, value]];
    const isFirst = fields.findIndex(([other]) => other === name) === at;
    return isFirst ? [changes[name]].flat().map((each) => [name, each]) : [];
  });
  const sent = changed.map((field) => field.map((text) => text.replace(/\r\n|\r|\n/g, '\r\n')));
  if (enctype !== 'multipart/form-data') return site.post(action, sent, headers);
  const data = new FormData();
  for (const [name, value] of sent) data.append(name, value);
  const encoded = new Response(data);
  return site.send(action, {
    method: 'POST',
    headers: { 'content-type': encoded.headers.get('content-type'), ...headers },
    body: Buffer.from(await encoded.arrayBuffer()),
  });
}
