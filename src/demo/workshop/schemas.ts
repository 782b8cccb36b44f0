// Fastify checks requests and writes replies by these schemas, and the OpenAPI document is made of them.
export const JOB_STATUSES = ['booked', 'in_progress', 'waiting_for_parts', 'ready', 'collected'] as const;
export const JOB_SORTS = ['newest', 'oldest', 'due_date', 'estimate'] as const;

type Members = Readonly<Record<string, object>>;

export interface Schemas {
  readonly read: object;
  readonly create: object;
  readonly change: object;
  readonly page: object;
}

function object(properties: Members, required: readonly string[] = []): object {
  return { type: 'object', required, properties, additionalProperties: false };
}

/** `defaults` are for a new record alone: in a change they would overwrite what it leaves out. */
function schemasOf(
  members: Members,
  required: string[],
  defaults: Readonly<Record<string, unknown>>,
): Schemas {
  const withDefaults = Object.entries(members).map(([name, schema]): [string, object] => [
    name,
    name in defaults ? { ...schema, default: defaults[name] } : schema,
  ]);
  const read = object({ id: { type: 'integer', readOnly: true }, ...members }, ['id', ...required]);
  const count = { type: 'integer' };
  const page = { items: { type: 'array', items: read }, total: count, offset: count, limit: count };
  return {
    read,
    create: object(Object.fromEntries(withDefaults), required),
    change: object(members),
    page: object(page, Object.keys(page)),
  };
}

const shortText = { type: 'string', minLength: 1, maxLength: 60 };
const status = { type: 'string', enum: JOB_STATUSES };
const id = { type: 'integer', minimum: 1 };

export const JOB = schemasOf(
  {
    title: { ...shortText, minLength: 3, examples: ['Replace the chain'] },
    customer_id: id,
    status,
    due_date: { type: ['string', 'null'], format: 'date' },
    estimate: { type: ['number', 'null'], minimum: 0, maximum: 2000, description: 'In euros, with parts' },
    urgent: { type: 'boolean' },
    bicycle: object({ name: shortText, colour: shortText, frame_number: shortText }, ['name']),
    notes: { type: ['string', 'null'], maxLength: 1000 },
  },
  ['title', 'customer_id', 'bicycle'],
  { status: 'booked', urgent: false },
);

export const CUSTOMER = schemasOf(
  {
    name: shortText,
    email: { type: 'string', format: 'email', maxLength: 100 },
    phone: { type: ['string', 'null'], maxLength: 20 },
    town: shortText,
    reminders: { type: 'boolean', description: 'Wants an email when a service is due' },
  },
  ['name', 'email', 'town'],
  { reminders: true },
);

const search = { type: 'string', maxLength: 60, title: 'Search' };
const paging = {
  offset: { type: 'integer', minimum: 0, maximum: 10_000, default: 0 },
  limit: { type: 'integer', minimum: 1, maximum: 100, default: 10 },
};

export const CUSTOMER_QUERY = object({ q: search, ...paging });
export const JOB_QUERY = object({
  q: search,
  status,
  customer_id: id,
  sort: { type: 'string', enum: JOB_SORTS, default: 'newest' },
  ...paging,
});
export const RECORD_PATH = object({ id }, ['id']);
export const IF_MATCH = { type: 'object', properties: { 'if-match': { type: 'string' } } };
export const PROBLEM = object(
  {
    message: { type: 'string' },
    errors: { type: 'object', additionalProperties: { type: 'array', items: { type: 'string' } } },
  },
  ['message'],
);

/** The document has each of these once, under this name. */
export const COMPONENTS: Members = {
  Job: JOB.read,
  NewJob: JOB.create,
  JobChanges: JOB.change,
  JobPage: JOB.page,
  Customer: CUSTOMER.read,
  NewCustomer: CUSTOMER.create,
  CustomerChanges: CUSTOMER.change,
  CustomerPage: CUSTOMER.page,
  Problem: PROBLEM,
};
