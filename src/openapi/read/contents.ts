// What an operation takes as its body, and what it answers with.
import { isObject, type Json, type JsonObject, member, objectFrom } from '../../formats/json.js';
import { formatOf, JSON_TYPE, MULTIPART, parseMediaType } from '../../formats/media-type.js';
import type { Operation } from '../description.js';
import type { WrittenParameter } from './inputs.js';
import type { References } from './references.js';
import type { SchemaReader } from './schemas.js';
import { membersIn, stringsIn, withoutAbsent } from './values.js';

const FORM_TYPES = ['application/x-www-form-urlencoded', MULTIPART];
const FILE: JsonObject = { type: 'string', format: 'binary' };
const FILE_TYPES = /^(?:image|audio|video)\/|^application\/(?:octet-stream|pdf|zip)$/;

type Offer = readonly [mediaType: string, schema: Json | undefined, encoding?: Json];

export function bodiesOf(
  operation: JsonObject,
  parameters: readonly WrittenParameter[],
  references: References,
  schemas: SchemaReader,
): Pick<Operation, 'bodies' | 'needsBody'> {
  const body = references.resolved(operation.requestBody);
  const sent = parameters.filter((each) => each.in === 'body' || each.in === 'formData');
  let offers = body
    ? offersIn(body, references)
    : swaggerOffers(sent, typesIn(operation, 'consumes', references));
  // Its `$ref` led nowhere, but it does take something.
  if (!body && isObject(operation.requestBody)) offers = [[JSON_TYPE, undefined]];
  const bodies = offers
    .filter(([mediaType], index) => offers.findIndex(([other]) => other === mediaType) === index)
    .map(([mediaType, schema, encoding]) =>
      withoutAbsent({
        mediaType,
        schema: schemas.schemaFor([schema ?? (FILE_TYPES.test(mediaType) ? FILE : undefined)]),
        deepNames: deepNamesIn(encoding, references),
      }),
    );
  const isRequired = (body ? [body] : sent).some(({ required }) => required === true);
  return { bodies, needsBody: (isRequired && bodies.length > 0) || undefined };
}

export function repliesOf(
  operation: JsonObject,
  references: References,
  schemas: SchemaReader,
): Pick<Operation, 'reply' | 'replyTypes' | 'statuses'> {
  const responses = membersIn(references.resolved(operation.responses));
  references.spend(responses.length);
  const declared = responses.filter(([status]) => /^(?:[1-5](?:\d\d|xx)|default)$/i.test(status));
  const successes = declared.filter(([status]) => status.startsWith('2'));
  // Some generators declare nothing else.
  const read = declared.length === 1 && declared[0]?.[0] === 'default' ? declared : successes;
  const offers = read.flatMap(([, written]): Offer[] => {
    const response = references.resolved(written);
    if (response?.schema === undefined) return response ? offersIn(response, references) : [];
    const types = typesIn(operation, 'produces', references);
    return (types.length > 0 ? types : [JSON_TYPE]).map((type) => [type, response.schema]);
  });
  // Spring describes JSON as `*/*` unless it is told otherwise.
  const json = offers.filter(([type, schema]) => schema && (formatOf(type) === 'json' || type === '*/*'));
  const [, reply] = json.find(([type]) => type === JSON_TYPE) ?? json[0] ?? [];
  return {
    reply: reply === undefined ? undefined : schemas.schemaFor([reply]),
    replyTypes: [...new Set(offers.map(([type]) => type))],
    statuses: declared.map(([status]) => status.replace(/xx$/i, 'XX')),
  };
}

function offersIn({ content }: JsonObject, references: References): Offer[] {
  const offers = membersIn(content);
  references.spend(offers.length ** 2);
  return offers.map(([type, written]) => {
    const media = references.resolved(written);
    return [parseMediaType(type).essence, media?.schema, media?.encoding];
  });
}

function deepNamesIn(encoding: Json | undefined, references: References): string[] | undefined {
  const members = membersIn(encoding);
  references.spend(members.length);
  const names = members.filter(([, each]) => member(each, 'style') === 'deepObject').map(([name]) => name);
  return names.length > 0 ? names : undefined;
}

function typesIn(operation: JsonObject, key: 'consumes' | 'produces', references: References): string[] {
  const types = stringsIn(operation[key] ?? references.root[key]);
  references.spend(types.length ** 2);
  return types.map((type) => parseMediaType(type).essence);
}

/** Swagger 2 has a body as one parameter, and a form as one for each field. */
function swaggerOffers(sent: readonly WrittenParameter[], consumes: readonly string[]): Offer[] {
  const body = sent.find((each) => each.in === 'body');
  if (body) return (consumes.length > 0 ? consumes : [JSON_TYPE]).map((type) => [type, body.schema]);
  if (sent.length === 0) return [];
  const form = {
    type: 'object',
    properties: objectFrom(sent.map((field) => [field.name, field.schema ?? field])),
    required: sent.filter(({ required }) => required === true).map(({ name }) => name),
  };
  const hasFile = sent.some(({ type, items }) => type === 'file' || member(items, 'type') === 'file');
  const types = hasFile ? [MULTIPART] : consumes.filter((type) => FORM_TYPES.includes(type));
  return (types.length > 0 ? types : FORM_TYPES.slice(0, 1)).map((type) => [type, form]);
}
