import fastify, { type FastifyInstance } from 'fastify';
import { Refusal } from '../refusal.js';
import { recordOf, sendRecord, serveRecords, type RecordList, type RecordRequest } from './collection.js';
import { serveDocument } from './document.js';
import { invalidFields, sendProblem } from './problems.js';
import { sampleCustomers, sampleJobs, type Customer, type Job } from './records.js';
import { CUSTOMER, CUSTOMER_QUERY, JOB, JOB_QUERY, PROBLEM, RECORD_PATH, type JOB_SORTS } from './schemas.js';

interface JobQuery {
  q?: string;
  status?: Job['status'];
  customer_id?: number;
  sort: (typeof JOB_SORTS)[number];
}

const ORDERS: Readonly<Record<JobQuery['sort'], (a: Job, b: Job) => number>> = {
  newest: (a, b) => b.id - a.id,
  oldest: (a, b) => a.id - b.id,
  due_date: (a, b) => (a.due_date ?? '9999').localeCompare(b.due_date ?? '9999'),
  estimate: (a, b) => (b.estimate ?? 0) - (a.estimate ?? 0),
};

/** A bicycle workshop in plain JSON, with an OpenAPI document and nothing else. Its state is in memory. */
export function createWorkshopApi(): FastifyInstance {
  // Finding every error costs more than finding the first, which the small limit on bodies makes up for.
  const app = fastify({ bodyLimit: 16_384, ajv: { customOptions: { allErrors: true } } });
  const [jobs, customers] = [sampleJobs(), sampleCustomers()];
  app.setErrorHandler(sendProblem);
  serveDocument(app, {
    title: 'Bicycle workshop',
    description: 'Repair jobs, and the customers who are waiting for them.',
    version: '1.0.0',
  });
  serveRecords(app, jobList(jobs, customers));
  serveRecords(app, customerList(customers, jobs));

  const response = { 200: JOB.read, 404: PROBLEM, 409: PROBLEM };
  const schema = { summary: 'Mark as ready', params: RECORD_PATH, response };
  app.post('/jobs/:id/finish', { schema }, (request: RecordRequest, reply) => {
    const job = recordOf({ noun: 'job', rows: jobs }, request);
    if (['ready', 'collected'].includes(job.status)) throw new Refusal(409, 'This job is finished already.');
    job.status = 'ready';
    return sendRecord(reply, job);
  });
  return app;
}

function jobList(jobs: Job[], customers: readonly Customer[]): RecordList<Job, JobQuery> {
  return {
    noun: 'job',
    rows: jobs,
    schemas: JOB,
    query: JOB_QUERY,
    select: ({ q, status, customer_id, sort }) =>
      jobs
        .filter((job) => mentions(q, job.title, job.bicycle.name))
        .filter((job) => status === undefined || job.status === status)
        .filter((job) => customer_id === undefined || job.customer_id === customer_id)
        .toSorted(ORDERS[sort]),
    checkSave({ customer_id }) {
      if (!customers.some(({ id }) => id === customer_id))
        throw invalidFields({ customer_id: ['There is no such customer.'] });
    },
  };
}

function customerList(customers: Customer[], jobs: readonly Job[]): RecordList<Customer, { q?: string }> {
  return {
    noun: 'customer',
    rows: customers,
    schemas: CUSTOMER,
    query: CUSTOMER_QUERY,
    select: ({ q }) =>
      customers
        .filter(({ name, email, town }) => mentions(q, name, email, town))
        .toSorted((a, b) => a.name.localeCompare(b.name)),
    checkSave({ id, email }) {
      if (customers.some((other) => other.id !== id && other.email.toLowerCase() === email.toLowerCase()))
        throw invalidFields({ email: ['Another customer has this address.'] });
    },
    checkDelete({ id, name }) {
      if (jobs.some(({ customer_id }) => customer_id === id))
        throw new Refusal(409, `${name} still has jobs. Delete those first.`);
    },
  };
}

function mentions(search: string | undefined, ...texts: string[]): boolean {
  return texts.some((text) => text.toLowerCase().includes(search?.trim().toLowerCase() ?? ''));
}
