// An operation as a form.
import { isObject, member } from '../../formats/json.js';
import type { Action, Parameter } from '../../hypermedia/item.js';
import type { Input, Operation } from '../description.js';
import { chooseBody, isExpand, type Sending } from './body.js';
import { inputParameter, MAX_INPUTS } from './inputs.js';
import { isEmptyObject, parameterFor, startOf } from './parameter.js';
import type { Purpose } from './place.js';
import { recordRulesOf } from './record.js';
import { alternativesOf } from './variants.js';

export { parameterForInput } from './inputs.js';
export type { Purpose };

/** The form for a write; `undefined` if none could be sent, as when a required member is hidden. */
export function actionFor(operation: Operation, purpose: Purpose): Action | undefined {
  const { method, inputs, bodies } = operation;
  const { href, current } = purpose;
  const inPath = [...new Set(href.match(/(?<=\{)[^{}]+(?=\})/g))].map((name): Input => {
    const declared = inputs.find((each) => each.place === 'path' && each.name === name);
    return { name, place: 'path', schema: { type: 'string' }, ...declared, isRequired: true };
  });
  const written = new URLSearchParams(href.replace(/^[^?]*/, ''));
  const inQuery = inputs
    .filter(({ place, name }) => place === 'query' && name !== '' && !written.has(name))
    .filter(
      ({ name, schema, isRequired, isDeepObject }) => isRequired || !isDeepObject || !isExpand(name, schema),
    )
    .filter(({ isRequired }, at) => isRequired || at < MAX_INPUTS);
  if (inQuery.some(({ name, isRequired }) => isRequired && purpose.hides([name]))) return undefined;
  const asked = [...inPath, ...inQuery.filter(({ name }) => !purpose.hides([name]))].map((input) =>
    inputParameter(
      input,
      input.isRequired && input.place === 'query' ? member(current, input.name) : undefined,
      purpose,
    ),
  );
  const sending = chooseBody(bodies);
  const deep = [
    ...inQuery.flatMap(({ name, isDeepObject }) => (isDeepObject ? name : [])),
    ...(sending?.deepNames ?? []),
  ];
  const action = { href, method, parameters: asked, ...(deep.length > 0 && { deepNames: deep }) };
  if (!sending || (method === 'DELETE' && !operation.needsBody && isEmptyObject(sending.schema)))
    return action;
  const body = bodyParameters(sending, operation, purpose);
  const isPartial = method === 'PATCH' && isObject(current);
  return body && { ...action, encoding: sending.mediaType, isPartial, parameters: [...asked, ...body] };
}

function bodyParameters(
  { schema, files, mediaType }: Sending,
  operation: Operation,
  purpose: Purpose,
): Parameter[] | undefined {
  const { current } = purpose;
  const { needsBody } = operation;
  if (isEmptyObject(schema)) return [];
  const isObjects = alternativesOf(schema).some(({ type }) => (type ?? 'object') === 'object');
  // A list of changes, or one value of the item, is not the item.
  const held = isObject(current) === isObjects && !mediaType.includes('json-patch') ? current : undefined;
  const isDemanded = isObjects || needsBody === true;
  const name = schema.format === 'binary' ? 'file' : schema.type === 'array' ? 'items' : 'body';
  const { title: _title, description: _description, ...bare } = schema;
  const whole = parameterFor({ ...(isObjects ? bare : schema), isNullable: false }, held, {
    ...startOf(name, [], { ...purpose, record: recordRulesOf(operation, schema, purpose.href) }),
    isDemanded,
    files,
  });
  if (whole?.parts?.kind === 'group') {
    const { value, parts } = whole;
    const hasRest = isObject(value) && Object.keys(value).length > 0;
    return hasRest
      ? [...parts.members, { name: '', type: 'hidden', attributes: {}, place: 'others', value }]
      : parts.members;
  }
  return whole && [{ ...whole, place: 'body', required: whole.required && needsBody }];
}
