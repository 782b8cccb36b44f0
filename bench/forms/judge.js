// Asks ajv whether a request fits the document as it was written, and so owes nothing to Viewgate's reading of it.
import { Ajv2019 } from 'ajv/dist/2019.js';
import { stringifyJson } from '../../dist/formats/json.js';

const FORMATS = {
  date: /^\d{4}-\d\d-\d\d$/,
  'date-time': /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[-+]\d\d:\d\d)$/,
  email: /^\S+@\S+$/,
  uri: /^[a-z][\w+.-]*:\S*$/i,
  uuid: /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i,
};
const INNER = ['items', 'additionalProperties', 'not'];
const LISTS = ['allOf', 'anyOf', 'oneOf'];
const PLAIN =
  'type enum const format pattern minimum maximum multipleOf minLength maxLength minItems maxItems uniqueItems minProperties maxProperties'.split(
    ' ',
  );

/** Documents are written for either of JavaScript's dialects. */
function regExp(source) {
  try {
    return new RegExp(source, 'u');
  } catch {
    return new RegExp(source);
  }
}

/** Gives a function that says what is wrong with a request, if anything. */
export function judgeOf(document) {
  const ajv = new Ajv2019({
    strict: false,
    logger: false,
    validateSchema: false,
    formats: FORMATS,

    inlineRefs: false,
    multipleOfPrecision: 6,
    code: { optimize: false, regExp },
  });
  const at = (pointer) =>
    pointer
      .split('/')
      .slice(1)
      .reduce(
        (node, key) => node?.[decodeURIComponent(key).replaceAll('~1', '/').replaceAll('~0', '~')],
        document,
      );
  const followed = (node) => (node?.$ref ? followed(at(node.$ref)) : node);
  const ids = new Map();

  /** OpenAPI's dialect as JSON Schema for a request. */
  function converted(written) {
    if (typeof written !== 'object' || written === null) return written ?? true;
    if (typeof written.$ref === 'string') {
      if (!ids.has(written.$ref)) {
        const id = ids.set(written.$ref, `s${ids.size}`).get(written.$ref);
        ajv.addSchema({ allOf: [converted(at(written.$ref))] }, id);
      }
      return { $ref: ids.get(written.$ref) };
    }
    const schema = Object.fromEntries(
      PLAIN.filter((key) => key in written).map((key) => [key, written[key]]),
    );
    for (const key of INNER) if (key in written) schema[key] = converted(written[key]);
    // A discriminator picks one variant, however many others also fit.
    for (const key of LISTS)
      if (written[key]?.length)
        schema[key === 'oneOf' && written.discriminator ? 'anyOf' : key] = written[key].map(converted);
    for (const [bound, excluded] of [
      ['minimum', 'exclusiveMinimum'],
      ['maximum', 'exclusiveMaximum'],
    ]) {
      const value = written[excluded] === true ? written[bound] : written[excluded];
      if (typeof value === 'number') schema[excluded] = value;
    }
    if (written.properties)
      schema.properties = Object.fromEntries(
        Object.entries(written.properties).map(([key, each]) => [key, converted(each)]),
      );
    if (Array.isArray(written.required))
      schema.required = written.required.filter((key) => !isReadOnly(written, key));
    return written.nullable ? { anyOf: [schema, { type: 'null' }] } : schema;
  }

  const layers = (node, depth = 0) =>
    node && depth < 8
      ? [
          node,
          ...[node.$ref ? at(node.$ref) : [], node.allOf ?? []]
            .flat()
            .flatMap((each) => layers(each, depth + 1)),
        ]
      : [];
  const isReadOnly = (holder, key) =>
    layers(holder).some((each) => layers(each.properties?.[key]).some(({ readOnly }) => readOnly));
  const compiled = new Map();

  return ({ method, path, inputs }, encoding, { submission, entry, files }) => {
    const query = [...new URLSearchParams(submission.query).keys()];
    const lacking = inputs.find(
      ({ place, isRequired, name, schema }) =>
        place === 'query' &&
        isRequired &&
        schema.type !== 'object' &&
        !query.some((key) => key === name || key.startsWith(`${name}[`)),
    );
    if (lacking) return `a required query parameter is missing @${lacking.name}`;
    const { content = {}, required } =
      followed(followed(document.paths[path])[method.toLowerCase()].requestBody) ?? {};
    if (Object.keys(content).length === 0) return undefined;
    const isJson = /[/+]json$/.test(submission.headers['content-type']);
    const isForm =
      /form-data|urlencoded/.test(encoding) || (files.length > 0 && !isJson && encoding.includes('json'));
    if (!submission.body) return required ? 'the body is missing' : undefined;
    // Bytes and text, such as XML, are the visitor's to get right.
    if (!isForm && (!isJson || (files.length > 0 && submission.body.toString() === 'abc'))) return undefined;
    // A form's encodings have only text, so its values are judged just before they are encoded.
    const value = JSON.parse(
      isForm ? stringifyJson(entry.parts.find(({ key }) => key === 'body').value ?? {}) : submission.body,
    );
    if (isForm) for (const [key, list] of files) value[key] = list === null ? ['abc'] : 'abc';
    const types = Object.keys(content);
    const { schema } =
      content[
        types.find((type) =>
          type.toLowerCase().startsWith(isForm && files.length > 0 ? 'multipart/form' : encoding),
        ) ?? types[0]
      ] ?? {};
    try {
      if (!compiled.has(schema)) compiled.set(schema, ajv.compile(converted(schema)));
    } catch (error) {
      return `ajv cannot read the schema @${error.message}`;
    }
    const validate = compiled.get(schema);
    if (validate(value)) return undefined;
    const error = validate.errors.findLast(({ keyword }) => keyword === 'oneOf') ?? validate.errors[0];
    return `ajv refuses it: ${error.keyword} @${error.instancePath} ${JSON.stringify(error.params)} ${JSON.stringify(value).slice(0, 150)}`;
  };
}
