// Which of an operation's bodies a form sends.
import { formatOf, JSON_TYPE, MULTIPART } from '../../formats/media-type.js';
import type { Content, Schema } from '../description.js';
import type { Whereabouts } from './place.js';
import { snakeCase } from './wording.js';

export interface Sending extends Content {
  readonly files: Whereabouts['files'];
}

const FILE_NAME =
  /(?:^|_)(?:file|image|img|photo|picture|pic|avatar|cover|logo|icon|banner|poster|thumbnail|screenshot|scan|attachment|document|upload|manual|brochure|datasheet|receipt|resume|cv|pdf|csv)s?\d*(?:_|$)/;
const LINK_NAME = /(?:ur[il]|link|site|href|page)s?\d*(?:_|$)/;

/** JSON, unless a member is a file; then a form's encodings; then any type, as the bytes of a file or as text. */
export function chooseBody(bodies: readonly Content[]): Sending | undefined {
  const json = bodies.filter(isJson).toSorted((a, b) => rank(a) - rank(b))[0];
  const jsonType = json?.mediaType.includes('*') ? JSON_TYPE : json?.mediaType;
  const multipart = bodies.find(({ mediaType }) => mediaType === MULTIPART);
  const parts = multipart && withFiles(multipart.schema);
  if (parts && [parts, ...(parts.variants ?? [])].some(hasFile)) {
    // Until a file is chosen it can go as JSON, which alone has null and empty lists.
    const isAlike = [...(parts.properties?.keys() ?? [''])].every((key) => json?.schema.properties?.has(key));
    return {
      mediaType: (isAlike && jsonType) || MULTIPART,
      schema: parts,
      files: 'upload',
      deepNames: multipart.deepNames,
    };
  }
  if (json && jsonType) return { mediaType: jsonType, schema: json.schema, files: 'inline' };
  const form = bodies.find(({ mediaType }) => mediaType === 'application/x-www-form-urlencoded') ?? multipart;
  if (form)
    return { ...form, schema: { ...withoutExpand(form), type: form.schema.type ?? 'object' }, files: 'none' };
  const [raw] = bodies;
  if (!raw) return undefined;
  const isText =
    raw.schema.format !== 'binary' && /^text\/|xml$|yaml$|graphql$|ndjson$|sql$/.test(raw.mediaType);
  const { description } = raw.schema;
  const schema = { type: 'string', format: isText ? 'textarea' : 'binary', description } as const;
  // With several types to choose from, the file's own says which it is.
  return { mediaType: isText || bodies.length === 1 ? raw.mediaType : '*/*', schema, files: 'upload' };
}

/** Stripe's list of what its reply is to embed, which writes nothing. */
export function isExpand(name: string, { type }: Schema): boolean {
  return name === 'expand' && type === 'array';
}

function withoutExpand({ schema, deepNames }: Content): Schema {
  const members = [...(schema.properties ?? [])];
  const kept = members.filter(
    ([name, each]) => !isExpand(name, each) || !deepNames?.includes(name) || schema.required?.includes(name),
  );
  if (kept.length === members.length) return schema;
  return { ...schema, properties: new Map(kept), isClosed: schema.isClosed ?? kept.length === 0 };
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
    const { format, maxLength } = each.items ?? each;
    const words = snakeCase(key);
    if (format !== 'uri' || maxLength !== undefined || !FILE_NAME.test(words) || LINK_NAME.test(words))
      return [key, each];
    return [
      key,
      each.items ? { ...each, items: { ...each.items, format: 'binary' } } : { ...each, format: 'binary' },
    ];
  });
  return members.length > 0 ? { ...schema, properties: new Map(members) } : schema;
}
