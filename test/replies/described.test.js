// Generated forms and relations, in front of an API whose replies are all kept.
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  collection,
  documentOf,
  formBehind,
  INTEGER,
  operation,
  record,
  serving,
  startDescribed,
  TEXT,
} from '../support/described.js';
import { submit } from '../support/forms.js';
import { held, json, reply } from '../support/servers.js';
import { visitorOf } from '../support/sign-in.js';

const SHARED = { 'cache-control': 'max-age=0, s-maxage=600' };
const PATHS = {
  ...collection('/tasks', record({ id: INTEGER, title: TEXT, project_id: INTEGER })),
  ...collection('/projects', record({ id: INTEGER, name: TEXT })),
  '/tasks/{id}/finish': { post: operation() },
};

async function startTasks() {
  const task = { id: 7, title: 'Paint', project_id: 1 };
  const project = { id: 1, name: 'Harbour' };
  const tasks = [task];
  const etag = () => `"${task.title}"`;
  const done = (change) => (request, response) => {
    const version = request.headers['if-match'];
    if (version !== undefined && version !== etag()) return json({}, {}, 412)(request, response);
    change(JSON.parse(request.body.toString() || '{}'));
    reply('', {}, 204)(request, response);
  };
  const routes = {
    'GET /tasks': (request, response) => json(tasks, SHARED)(request, response),
    'GET /tasks/7': (request, response) => json(task, { ...SHARED, etag: etag() })(request, response),
    'POST /tasks': done((sent) => tasks.push({ id: 8, ...sent })),
    'PATCH /tasks/7': done((sent) => Object.assign(task, sent)),
    'DELETE /tasks/7': done(() => tasks.shift()),
    'POST /tasks/7/finish': done(() => (task.title = 'Finished')),
    'GET /projects': (request, response) => json([project], SHARED)(request, response),
    'GET /projects/1': (request, response) => json(project, SHARED)(request, response),
    'PATCH /projects/1': done((sent) => Object.assign(project, sent)),
  };
  const { api, site } = await startDescribed(documentOf(PATHS), routes, { upstream: { cache: true } });
  const visitor = visitorOf(site);
  const shown = async (path) => (await site.get(path)).text;
  for (const path of ['/tasks', '/tasks/7']) for (let turn = 0; turn < 3; turn++) await shown(path);
  /** Gives the page that the browser ends on. */
  const press = async (html, label, changes) => {
    const posted = await submit(visitor, formBehind(html, label), changes);
    return posted.status === 303 ? visitor.get(posted.headers.location) : posted;
  };
  return { api, site, task, shown, press };
}

describe('a generated form', () => {
  it.each([
    ['New', '/tasks', { title: 'Sand' }, /Sand/],
    ['Edit', '/tasks/7', { title: 'Varnish' }, /Varnish/],
    ['Delete', '/tasks/7', {}, /^(?!.*Paint)/s],
  ])('shows its result to its visitor and to the next: %s', async (label, path, changes, result) => {
    const { shown, press } = await startTasks();
    expect((await press(await shown(path), label, changes)).text).toMatch(result);
    expect(await shown('/tasks')).toMatch(result);
  });

  it('shows its result on the page that it lands on, which the write does not drop', async () => {
    const { task, shown, press } = await startTasks();
    const landed = await press(await shown('/tasks/7'), 'Finish', { '_vg-page': '/tasks' });
    expect([task.title, landed.text.includes('Paint')]).toEqual(['Finished', false]);
  });

  it('that was made of an outdated copy is refused once, and then saved', async () => {
    const { task, shown, press } = await startTasks();
    task.title = 'Changed elsewhere';
    const conflict = await press(await shown('/tasks/7'), 'Edit', { title: 'Varnish' });
    expect([conflict.status, conflict.text.includes('Changed elsewhere')]).toEqual([412, true]);
    expect([(await press(conflict.text, 'Edit')).status, task.title]).toEqual([200, 'Varnish']);
  });
});

describe('a page with relations', () => {
  it('is not reused if time ran out before one was looked up', async () => {
    const projects = Array.from({ length: 150 }, (_, at) => ({ id: at + 1, name: `Site no. ${at + 1}` }));
    const tasks = [1, 2, 3, 4, 5, 6, 7, 150].map((id) => ({ id, title: 'Paint', project_id: id }));
    const routes = { ...serving('/tasks', tasks), ...serving('/projects', projects, { most: 100 }) };
    const slow = held(routes['GET /projects']);
    const { site } = await startDescribed(
      documentOf(PATHS),
      { ...routes, 'GET /projects': slow },
      { upstream: { cache: { ttlMs: 60_000 } } },
    );
    await site.get('/');
    const first = site.get('/tasks');
    await slow.asked;
    const now = performance.now.bind(performance);
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 2500);
    onTestFinished(() => clock.mockRestore());
    slow.release();
    expect((await first).text).not.toContain('Site no. 150');
    expect((await site.get('/tasks')).text).toContain('Site no. 150');
  });

  it('takes no call, until a record that it names is written to', async () => {
    const { api, shown, press } = await startTasks();
    const calls = api.requests.length;
    expect([(await shown('/tasks')).includes('Harbour'), api.requests.length]).toEqual([true, calls]);
    await press(await shown('/projects/1'), 'Edit', { name: 'Lighthouse' });
    expect(await shown('/tasks')).toContain('Lighthouse');
  });
});
