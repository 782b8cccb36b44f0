import { Ajv2020 } from 'ajv/dist/2020.js';
import { describe, expect, it } from 'vitest';
import { createWorkshopApi } from '../../src/demo/workshop/api.js';
import { closeAfterTest, send } from '../support/servers.js';

const NEW_JOB = { title: 'Fit a bell', customer_id: 8, bicycle: { name: 'Tandem' } };

/** Gives a function that calls a new workshop, as in `call('GET /jobs')`. */
async function startWorkshop() {
  const app = createWorkshopApi();
  closeAfterTest(() => app.close());
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  return async (line, data, headers) => {
    const [method, path] = line.split(' ');
    const type = data && { 'content-type': 'application/json' };
    const reply = await send(url, path, {
      method,
      body: JSON.stringify(data),
      headers: { ...type, ...headers },
    });
    return { ...reply, data: reply.text && JSON.parse(reply.text) };
  };
}

describe("the demo's workshop", () => {
  it('pages, searches, filters and sorts', async () => {
    const call = await startWorkshop();
    const ids = async (query) => (await call(`GET /jobs?${query}`)).data.items.map(({ id }) => id);
    expect((await call('GET /jobs')).data).toMatchObject({ total: 35, offset: 0, limit: 10 });
    expect(await ids('offset=32')).toEqual([3, 2, 1]);
    expect(await ids('q=BRAKE&sort=oldest')).toEqual([24, 31]);
    expect(await ids('customer_id=7&status=collected')).toEqual([14, 7]);
    expect(await ids('sort=estimate&limit=2')).toEqual([27, 14]);
    expect((await call('GET /customers?q=northam')).data.total).toBe(2);
  });

  it('creates with defaults, and keeps only the members that it knows', async () => {
    const call = await startWorkshop();
    const { status, headers } = await call('POST /jobs', { ...NEW_JOB, id: 1, extra: true });
    expect([status, headers.location]).toEqual([201, '/jobs/36']);
    expect((await call('GET /jobs/36')).data).toEqual({
      ...NEW_JOB,
      id: 36,
      status: 'booked',
      urgent: false,
    });
  });

  it('changes only what is sent, and only the version that was read', async () => {
    const call = await startWorkshop();
    const { data, headers } = await call('GET /jobs/3');
    const change = (changes) => call('PATCH /jobs/3', changes, { 'if-match': headers.etag });
    expect((await change({ due_date: null, id: 99 })).status).toBe(200);
    expect((await change({ title: 'Too late' })).status).toBe(412);
    expect((await call('GET /jobs/3')).data).toEqual({ ...data, due_date: null });
  });

  it('refuses with a message for each field', async () => {
    const call = await startWorkshop();
    const { status, data } = await call('POST /jobs', {
      ...NEW_JOB,
      due_date: '',
      estimate: 2001,
      bicycle: {},
    });
    expect([status, data.errors]).toEqual([
      422,
      {
        due_date: ['This is not a valid date.'],
        estimate: ['This must be 2000 or less.'],
        'bicycle.name': ['This is required.'],
      },
    ]);
    expect((await call('PATCH /jobs/1', { customer_id: 99 })).data.errors).toHaveProperty('customer_id');
    const taken = await call('PATCH /customers/2', { email: 'Maren.Holt@example.com' });
    expect(taken.data.errors).toHaveProperty('email');
    expect((await call('POST /jobs', [])).status).toBe(400);
    expect((await call('GET /jobs/first')).status).toBe(404);
  });

  it('finishes a job once, and deletes only a customer who has no jobs', async () => {
    const call = await startWorkshop();
    expect((await call('POST /jobs/35/finish')).data.status).toBe('ready');
    expect((await call('POST /jobs/35/finish')).status).toBe(409);
    expect((await call('DELETE /customers/1')).status).toBe(409);
    expect((await call('DELETE /customers/8')).status).toBe(204);
    expect((await call('GET /customers/8')).status).toBe(404);
  });

  it('holds a bounded number of records', async () => {
    const call = await startWorkshop();
    for (let count = 35; count < 200; count++) await call('POST /jobs', NEW_JOB);
    expect((await call('POST /jobs', NEW_JOB)).status).toBe(409);
    expect((await call('GET /jobs')).data.total).toBe(200);
  });

  it('describes its routes, with schemas that its replies fit', async () => {
    const call = await startWorkshop();
    const { paths, components } = (await call('GET /openapi.json')).data;
    expect(Object.entries(paths).map(([path, item]) => `${path} ${Object.keys(item).join()}`)).toEqual([
      '/jobs get,post',
      '/jobs/{id} get,patch,delete',
      '/customers get,post',
      '/customers/{id} get,patch,delete',
      '/jobs/{id}/finish post',
    ]);
    const ajv = new Ajv2020({ strict: false, validateFormats: false });
    for (const path of ['/jobs', '/customers']) {
      const { schema } = paths[path].get.responses[200].content['application/json'];
      const fits = ajv.compile({ ...schema, components });
      const { data } = await call(`GET ${path}?limit=100`);
      expect([fits(data), fits({ ...data, items: [{}] })]).toEqual([true, false]);
    }
  });
});
