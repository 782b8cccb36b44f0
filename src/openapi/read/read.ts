import { Failure } from '../../failure.js';
import { isObject, type Json, type JsonObject, member } from '../../formats/json.js';
import type { Description, Operation } from '../description.js';
import { bodiesOf, repliesOf } from './contents.js';
import { inputsOf, parametersIn, type WrittenParameter } from './inputs.js';
import { type ReadingOptions, References } from './references.js';
import { SchemaReader } from './schemas.js';
import { serverPathsOf } from './servers.js';
import { membersIn, proseIn, withoutAbsent } from './values.js';

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace'];
const STEPS_PER_OPERATION = 16;

export interface ReadDescription {
  readonly description: Description;
  /** About the parts that had to be left out. */
  readonly warnings: readonly string[];
  /** The URLs of other files that it refers to. Read it again with them among `files`. */
  readonly wanted: readonly string[];
}

/** Reads OpenAPI 3 or Swagger 2. Throws a Failure: of the kind `missing` if it is some other sort of document. */
export function readDescription(json: Json, options: ReadingOptions = {}): ReadDescription {
  const root = checked(json);
  const references = new References(root, options);
  const schemas = new SchemaReader(references);
  const operations = membersIn(references.resolved(root.paths)).flatMap(([path, item]) =>
    path.startsWith('x-') ? [] : operationsAt(path, item, references, schemas),
  );
  schemas.finish();
  const info = references.resolved(root.info);
  const description = withoutAbsent({
    title: proseIn(info?.title),
    summary: proseIn(info?.summary) ?? proseIn(info?.description),
    serverPaths: serverPathsOf(root, references.url),
    operations,
  });
  return { description, warnings: [...references.warnings], wanted: [...references.wanted] };
}

function checked(json: Json): JsonObject {
  const version = proseIn(member(json, 'openapi') ?? member(json, 'swagger'));
  if (!isObject(json) || !/^\d/.test(version ?? '')) {
    throw new Failure('missing', 'Not an OpenAPI document: it has no `openapi` or `swagger` version');
  }
  if (!/^[23](?:\.|$)/.test(version ?? '')) {
    throw new Failure('syntax', `Version ${Number.parseFloat(version ?? '')} is not OpenAPI 3 or Swagger 2`);
  }
  if (json.paths !== undefined && json.paths !== null && !isObject(json.paths))
    throw new Failure('syntax', 'Its `paths` is not an object');
  return json;
}

/** It declares two responses of its own, and a header for the mask of a reply's fields. */
function isFlaskRestx({ swagger, responses }: JsonObject, parameters: readonly WrittenParameter[]): boolean {
  return (
    swagger !== undefined &&
    (['ParseError', 'MaskError'].every((name) => member(responses, name) !== undefined) ||
      parameters.some((each) => each.in === 'header' && each.name === 'X-Fields' && each.format === 'mask'))
  );
}

function operationsAt(
  path: string,
  written: Json,
  references: References,
  schemas: SchemaReader,
): Operation[] {
  const item = references.resolved(written);
  if (!path.startsWith('/') || !isObject(written)) {
    references.warn(`The path ${path} is left out: it must begin with a slash and hold operations`);
    return [];
  }
  const members = membersIn(item);
  references.spend(members.length);
  return members.flatMap(([key, value]) => {
    if (!METHODS.includes(key.toLowerCase())) return [];
    const method = key.toUpperCase();
    const operation = references.resolved(value);
    if (!operation) {
      if (!isObject(value)) references.warn(`${method} ${path} is left out: it is not an object`);
      return [];
    }
    references.spend(STEPS_PER_OPERATION);
    const parameters = parametersIn([item?.parameters, operation.parameters], references);
    return withoutAbsent({
      method,
      path,
      id: proseIn(operation.operationId),
      summary: proseIn(operation.summary),
      description: proseIn(operation.description),
      isDeprecated: operation.deprecated === true || undefined,
      inputs: inputsOf(parameters, path, references, schemas),
      ...bodiesOf(operation, parameters, references, schemas),
      refusesNull: isFlaskRestx(references.root, parameters) || undefined,
      ...repliesOf(operation, references, schemas),
    });
  });
}
