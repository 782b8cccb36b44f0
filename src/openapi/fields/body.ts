// Which of an operation's bodies a form sends.
import { formatOf } from '../../formats/media-type.js';
import type { Content, Schema } from '../description.js';
import type { Whereabouts } from './place.js';
import { snakeCase } from './wording.js';

export interface Sending extends Content {
  readonly files: Whereabouts['files'];
}

const JSON_TYPE = 'application/json';
const MULTIPART = 'multipart/form-data';
const FILE_NAME =
  /(?:^|_)(?:file|image|photo|picture|avatar|cover|logo|thumbnail|attachment|document|upload|pdf)$/;

/** JSON, unless a member is a file; then a form's encodings; then any type, as the bytes of a file or as text. */
export function chooseBody(bodies: readonly Content[]): Sending | undefined {
  const json = bodies.filter(isJson).toSorted((a, b) => rank(a) - rank(b))[0];
  const jsonType = json?.mediaType.includes('*') ? JSON_TYPE : json?.mediaType;
  const multipart = bodies.find(({ mediaType }) => mediaType === MULTIPART);
  const parts = multipart && withFiles(multipart.schema);
  if (parts && [parts, ...(parts.variants ?? [])].some(hasFile)) {
    // Until a file is chosen it can go as JSON, which alone has null and empty lists.
    const isAlike = [...(parts.properties?.keys() ?? [''])].every((key) => json?.schema.properties?.has(key));
    return { mediaType: (isAlike && jsonType) || MULTIPART, schema: parts, files: 'upload' };
  }
  if (json && jsonType) return { mediaType: jsonType, schema: json.schema, files: 'inline' };
  const form = bodies.find(({ mediaType }) => mediaType === 'application/x-www-form-urlencoded') ?? multipart;
  if (form) return { ...form, schema: { ...form.schema, type: form.schema.type ?? 'object' }, files: 'none' };
  const [raw] = bodies;
  if (!raw) return undefined;
  const isText =
    raw.schema.format !== 'binary' && /^text\/|xml$|yaml$|graphql$|ndjson$|sql$/.test(raw.mediaType);
  const { description } = raw.schema;
  const schema = { type: 'string', format: isText ? 'textarea' : 'binary', description } as const;
  // With several types to choose from, the file's own says which it is.
  return { mediaType: isText || bodies.length === 1 ? raw.mediaType : '*/*', schema, files: 'upload' };
}

function isJson({ mediaType, schema }: Content): boolean {
  return (
    schema.format !== 'binary' &&
    (formatOf(mediaType) === 'json' || /^(?:\*|application)\/\*$/.test(mediaType))
  );
}

function rank({ mediaType }: Content): number {
  return mediaType === JSON_TYPE ? 0 : mediaType.includes('json-patch') ? 3 : mediaType.includes('*') ? 2 : 1;
}

function hasFile({ properties }: Schema): boolean {
  return [...(properties?.values() ?? [])].some(
    (each) =>
      !each.isReadOnly &&
      [each, each.items, ...(each.variants ?? [])].some((one) => one?.format === 'binary'),
  );
}

/** Django REST framework describes a file by the URL that it is read as. Unlike a URL that is typed, it has no length. */
function withFiles(schema: Schema): Schema {
  const members = [...(schema.properties ?? [])].map(([key, each]): [string, Schema] => {
    const isFile = each.format === 'uri' && each.maxLength === undefined && FILE_NAME.test(snakeCase(key));
    return [key, isFile ? { ...each, format: 'binary' } : each];
  });
  return members.length > 0 ? { ...schema, properties: new Map(members) } : schema;
}
