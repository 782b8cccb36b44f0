// Fills a form in by its HTML, as a browser without JavaScript would let someone.
import { parseFragment } from 'parse5';
import { parseFieldName } from '../../dist/formats/field-name.js';
import { chooseBody } from '../../dist/openapi/fields/body.js';
import { alternativesOf } from '../../dist/openapi/fields/variants.js';
import { plannedEntry } from '../../dist/server/forms/planned.js';
import { typedInto, valueFor } from './values.js';

const MAX_REDRAWS = 3;

function below(node, found = []) {
  for (const child of node.childNodes ?? []) {
    if (child.attrs)
      found.push({
        tag: child.tagName,
        node: child,
        ...Object.fromEntries(child.attrs.map(({ name, value }) => [name, value])),
      });
    below(child, found);
  }
  return found;
}

/** `isThorough`: every field is filled in, each list gets a row and each choice a variant. Otherwise only what is required. */
export async function visit(site, action, operation, isThorough) {
  let draft;
  for (let redraws = 0; ; redraws++) {
    const started = performance.now();
    const html = await site.draw(action, draft);
    const ms = performance.now() - started;
    const elements = below(parseFragment(html));
    const form = elements.find(({ tag }) => tag === 'form');
    if (!form) return { fault: 'the form is disabled' };
    const controls = elements.filter(({ tag, name }) => name && /^(?:input|select|textarea)$/.test(tag));
    const mayRedraw = isThorough && redraws < MAX_REDRAWS;
    const fields = controls.flatMap((control) =>
      textsOf(control, operation, control.name.includes('_vg-variant') ? mayRedraw : isThorough).map(
        (text) => [control.name, text],
      ),
    );
    const adders = elements.filter(
      (each) => mayRedraw && each.tag === 'button' && each.node.childNodes[0]?.value === 'Add',
    );
    const posted = [...fields, ...adders.map(({ value }) => ['_vg-rows', value])];
    const postTo = (url) => site.post(url, posted, form.enctype !== undefined);
    let submission = await postTo(form.action);
    // A form that is to be drawn again is sent on to its page with a 307.
    if (submission.repeatAt) submission = await postTo(submission.repeatAt);
    if ((draft = submission.draft)) continue;
    const asked = new Map(controls.filter(({ type }) => type !== 'hidden').map((each) => [each.name, each]));
    const asJson = [...asked.values()]
      .filter(isJson)
      .map(({ name }) => causeOf(name, schemaAt(name, operation)));
    const texts = fields.filter(([, value]) => typeof value === 'string');
    // A draft has no passwords, but the request that is judged has.
    const unmarked = texts.filter(([name]) => name !== '_vg-secret');
    const entry = plannedEntry(unmarked, texts.find(([name]) => name === '_vg-plan')[1]);
    const files = fields.flatMap(([name, value]) =>
      typeof value === 'string' ? [] : [parseFieldName(name).path],
    );
    const fault = submission.unreadable && `unreadable @${JSON.stringify(submission.unreadable)}`;
    return {
      fault,
      submission,
      entry,
      files,
      controls: asked.size,
      asJson,
      bytes: Buffer.byteLength(html),
      ms,
    };
  }
}

const isJson = ({ tag, name }) => tag === 'textarea' && name.endsWith(':json');

function textsOf(control, operation, isThorough) {
  const { tag, type, name, node } = control;
  const isAsked = isThorough || 'required' in control;
  if (type === 'hidden') return [control.value];
  if (type === 'file') return isAsked ? [new File(['abc'], 'a.txt')] : [];
  if (type === 'checkbox')
    return 'checked' in control ||
      (isAsked &&
        !node.parentNode.parentNode.childNodes.some(
          (each, at, all) => each.tagName === 'label' && at < all.indexOf(node.parentNode),
        ))
      ? [control.value]
      : [];
  if (tag === 'select') {
    const options = below(node).filter((each) => each.tag === 'option');
    const chosen = options.filter((each) => 'selected' in each);
    const first = isAsked
      ? options.find(({ value }) => value !== '')
      : 'multiple' in control
        ? undefined
        : options[0];
    return (chosen.length > 0 ? chosen : [first ?? []].flat()).map(({ value }) => value);
  }
  const held = control.value ?? node.childNodes[0]?.value ?? '';
  if (
    held !== '' ||
    !isAsked ||
    name.includes('_vg-others') ||
    ('aria-label' in control &&
      node.parentNode.childNodes.some((each) =>
        each.attrs?.some(
          ({ name, value }) => name === 'value' && value !== '' && value !== '[]' && each.tagName === 'input',
        ),
      ))
  )
    return [held];
  return [
    isJson(control)
      ? JSON.stringify(valueFor(schemaAt(name, operation)), (_key, value) =>
          typeof value === 'bigint' ? Number(value) : value,
        )
      : typedInto(control),
  ];
}

function schemaAt(name, { bodies, inputs }) {
  const keys = parseFieldName(name).path.filter((key) => key !== null && !key.startsWith('_vg-in'));
  const inner = (schema, key) =>
    alternativesOf(schema ?? {})
      .map((each) => each.properties?.get(key) ?? (/^\d+$/.test(key) ? each.items : undefined))
      .find(Boolean);
  const body = chooseBody(bodies)?.schema;
  const [first, ...rest] = keys;
  return rest.reduce(inner, inner(body, first) ?? inputs.find((each) => each.name === first)?.schema ?? body);
}

function causeOf(name, schema = {}) {
  if (name.includes('_vg-others')) return 'members beyond those that are listed or drawn';
  const one = schema.type === 'array' ? (schema.items ?? {}) : schema;
  if (one.properties?.size || one.variants || one.type === 'array') return 'recursion, depth or size';
  if (one.type === 'object') return 'a map or an object with no listed members';
  return one.type === undefined ? 'a schema that allows anything' : 'other';
}
