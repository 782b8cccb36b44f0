import { createHash } from 'node:crypto';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Refusal } from '../refusal.js';
import { IF_MATCH, PROBLEM, RECORD_PATH, type Schemas } from './schemas.js';

export type RecordRequest = FastifyRequest<{ Params: { id: number } }>;

export interface RecordList<Row, Query> {
  /** In the singular. Its path is the plural. */
  readonly noun: string;
  readonly rows: Row[];
  readonly schemas: Schemas;
  readonly query: object;
  /** The rows that a query asks for, in order and before paging. */
  readonly select: (query: Query) => Row[];
  /** These two throw a `Refusal`. */
  readonly checkSave: (row: Row) => void;
  readonly checkDelete?: (row: Row) => void;
}

const MAX_ROWS = 200;

/** Adds the routes that list, create, read, change and delete one kind of record. */
export function serveRecords<Row extends { id: number }, Query>(
  app: FastifyInstance,
  list: RecordList<Row, Query>,
): void {
  const { noun, rows, schemas } = list;
  const [all, one] = [`/${noun}s`, `/${noun}s/:id`];
  const params = RECORD_PATH;
  let lastId = rows.length;

  const listing = { querystring: list.query, response: { 200: schemas.page, 422: PROBLEM } };
  app.get(all, { schema: { summary: `List ${noun}s`, ...listing } }, (request) => {
    const query = request.query as Query & { offset: number; limit: number };
    const { offset, limit } = query;
    const found = list.select(query);
    return { items: found.slice(offset, offset + limit), total: found.length, offset, limit };
  });

  const creating = { body: schemas.create, response: { 201: schemas.read, 409: PROBLEM, 422: PROBLEM } };
  app.post(all, { schema: { summary: `Add a ${noun}`, ...creating } }, ({ body }, reply) => {
    if (rows.length >= MAX_ROWS)
      throw new Refusal(409, `There is no room for more ${noun}s. Delete one first.`);
    const row = { ...(body as Row), id: lastId + 1 };
    list.checkSave(row);
    lastId = row.id;
    rows.push(row);
    return sendRecord(reply.code(201).header('location', `${all}/${row.id}`), row);
  });

  const reading = { params, response: { 200: schemas.read, 404: PROBLEM } };
  app.get(one, { schema: { summary: `Read a ${noun}`, ...reading } }, (request: RecordRequest, reply) =>
    sendRecord(reply, recordOf(list, request)),
  );

  const response = { ...reading.response, 412: PROBLEM, 422: PROBLEM };
  const changing = { params, headers: IF_MATCH, body: schemas.change, response };
  app.patch(
    one,
    { schema: { summary: `Change a ${noun}`, ...changing } },
    (request: RecordRequest, reply) => {
      const row = recordOf(list, request);
      const tags = request.headers['if-match']?.split(',').map((tag) => tag.trim());
      if (tags && !tags.includes('*') && !tags.includes(etagOf(row)))
        throw new Refusal(412, `Someone else has changed this ${noun} in the meantime.`);
      const changed = { ...row, ...(request.body as Partial<Row>) };
      list.checkSave(changed);
      return sendRecord(reply, Object.assign(row, changed));
    },
  );

  const deleting = { params, response: { 204: {}, 404: PROBLEM, ...(list.checkDelete && { 409: PROBLEM }) } };
  app.delete(
    one,
    { schema: { summary: `Delete a ${noun}`, ...deleting } },
    (request: RecordRequest, reply) => {
      const row = recordOf(list, request);
      list.checkDelete?.(row);
      rows.splice(rows.indexOf(row), 1);
      return reply.code(204).send();
    },
  );
}

export function recordOf<Row extends { id: number }>(
  { noun, rows }: { noun: string; rows: readonly Row[] },
  { params }: RecordRequest,
): Row {
  const row = rows.find(({ id }) => id === params.id);
  if (!row) throw new Refusal(404, `There is no such ${noun}.`);
  return row;
}

export function sendRecord(reply: FastifyReply, row: object): FastifyReply {
  return reply.header('etag', etagOf(row)).send(row);
}

function etagOf(row: object): string {
  return `"${createHash('sha256').update(JSON.stringify(row)).digest('base64url').slice(0, 16)}"`;
}
