// A description in small pieces. Cloned whole, it would hold up the thread that takes it, and overflow its stack.
import { deserialize, serialize } from 'node:v8';
import { Failure } from '../../failure.js';
import type { Description, Operation, Schema } from '../description.js';

const PARTS_PER_PIECE = 2000;
const MAX_PACKED_BYTES = 64 * 1024 * 1024;

type Swap = (schema: Schema) => Schema;
type Properties = NonNullable<Schema['properties']>;

/** In a piece, a number stands in the place of each schema and of each map of properties. */
interface Piece {
  readonly head?: Omit<Description, 'operations'>;
  readonly operations: Operation[];
  readonly schemas: [number, Schema][];
  readonly properties: [number, [string, Schema][]][];
}

/** Throws a Failure if it would take too much of the other thread's memory. */
export function pack({ operations, ...head }: Description): Uint8Array[] {
  const pieces: Uint8Array[] = [];
  const schemas = new Map<Schema, number>();
  const maps = new Map<Properties, number>();
  const numbered =
    <T>(all: Map<T, number>) =>
    (value: T) => {
      if (!all.has(value)) all.set(value, all.size);
      return all.get(value) as T;
    };
  const [swap, swapMap] = [numbered(schemas), numbered(maps)];
  let piece: Piece = { head, operations: [], schemas: [], properties: [] };
  let parts = 0;
  let bytes = 0;
  const added = (count: number): void => {
    if ((parts += count) < PARTS_PER_PIECE) return;
    // A copy, since what `serialize` gives may be part of a larger buffer.
    const packed = new Uint8Array(serialize(piece));
    pieces.push(packed);
    if ((bytes += packed.length) > MAX_PACKED_BYTES)
      throw new Failure('limit', `Its operations take more than the limit of ${MAX_PACKED_BYTES >> 20} MiB`);
    [piece, parts] = [{ operations: [], schemas: [], properties: [] }, 0];
  };
  for (const operation of operations) {
    piece.operations.push(swappedOperation(operation, swap));
    added(4 + operation.inputs.length);
  }
  // Going through a map reaches what is added to it on the way.
  for (const [schema, number] of schemas) {
    const known = maps.size;
    piece.schemas.push([number, swappedSchema(schema, swap, swapMap)]);
    const members = maps.size > known ? [...(schema.properties ?? [])] : undefined;
    if (members) piece.properties.push([known, members.map(([name, each]) => [name, swap(each)])]);
    added(1 + (members?.length ?? 0) + (schema.choices?.length ?? 0));
  }
  added(PARTS_PER_PIECE);
  return pieces;
}

/** `pause` is awaited between pieces. */
export async function unpack(
  pieces: readonly Uint8Array[],
  pause: () => Promise<unknown>,
): Promise<Description> {
  const schemas = new Map<unknown, Schema>();
  const maps = new Map<unknown, Map<string, Schema>>();
  const made =
    <T>(all: Map<unknown, T>, make: () => T) =>
    (number: unknown) => {
      if (!all.has(number)) all.set(number, make());
      return all.get(number) as T;
    };
  const swap = made(schemas, () => ({}));
  const swapMap = made(maps, () => new Map<string, Schema>());
  const operations: Operation[] = [];
  let head: Piece['head'];
  for (const packed of pieces) {
    const piece = deserialize(packed) as Piece;
    head ??= piece.head;
    for (const operation of piece.operations) operations.push(swappedOperation(operation, swap));
    for (const [number, schema] of piece.schemas)
      Object.assign(swap(number), swappedSchema(schema, swap, swapMap));
    for (const [number, members] of piece.properties)
      for (const [name, each] of members) swapMap(number).set(name, swap(each));
    await pause();
  }
  return { serverPaths: [], ...head, operations };
}

function swappedOperation(operation: Operation, swap: Swap): Operation {
  const { inputs, bodies, reply } = operation;
  return {
    ...operation,
    inputs: inputs.map((input) => ({ ...input, schema: swap(input.schema) })),
    bodies: bodies.map((body) => ({ ...body, schema: swap(body.schema) })),
    ...(reply !== undefined && { reply: swap(reply) }),
  };
}

function swappedSchema(schema: Schema, swap: Swap, swapMap: (map: Properties) => Properties): Schema {
  const { items, others, variants, properties } = schema;
  return {
    ...schema,
    ...(items !== undefined && { items: swap(items) }),
    ...(others !== undefined && { others: swap(others) }),
    ...(variants !== undefined && { variants: variants.map(swap) }),
    ...(properties !== undefined && { properties: swapMap(properties) }),
  };
}
