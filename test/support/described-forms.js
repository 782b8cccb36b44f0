// One write of an API that has an OpenAPI document, and the form that it gets.
import { formIn } from './forms.js';
import { elements } from './generated.js';
import { json, reply, startApi, startViewgate } from './servers.js';

export const object = (properties, required = [], more = {}) => ({
  type: 'object',
  properties,
  required,
  ...more,
});
export const listOf = (items, more = {}) => ({ type: 'array', items, ...more });
export const TEXT = { type: 'string' };

/** JSON in which `"#1.50#"` is that number. */
export const withDigits = (value) => JSON.stringify(value).replace(/"#([-\d.e]+)#"/g, '$1');

const replies = (schema) => ({ 200: { description: 'OK', content: { 'application/json': { schema } } } });

/** A document with `/things`. A POST is on the list, and any other method on `/things/{id}`. */
export function documentWith({
  method = 'POST',
  schema,
  types = ['application/json'],
  encoding,
  gives = object({ id: { type: 'integer' } }),
  parameters,
  query,
  schemas,
  paths,
}) {
  const content = Object.fromEntries(types.map((type) => [type, { schema, encoding }]));
  const write = {
    [method.toLowerCase()]: {
      parameters,
      requestBody: schema && { required: true, content },
      responses: replies(gives),
    },
  };
  const id = { name: 'id', in: 'path', required: true, schema: { type: 'integer' } };
  return {
    openapi: '3.0.3',
    info: { title: 'Things', version: '1' },
    paths: {
      '/things': {
        get: { parameters: query, responses: replies(listOf(object({}))) },
        ...(method === 'POST' && write),
      },
      '/things/{id}': {
        parameters: [id],
        get: { responses: replies(object({})) },
        ...(method !== 'POST' && write),
      },
      ...paths,
    },
    components: { schemas },
  };
}

/** `state` may be changed while it runs: the item, its `etag`, and the `answer` to a write. */
export async function startWrite(write, config = {}, options = {}) {
  const { method = 'POST', current = {}, etag } = write;
  const state = { current, etag, answer: reply('', {}, 204) };
  const path = method === 'POST' ? '/things' : '/things/1';
  const api = await startApi({
    '/openapi.json': json(documentWith(write)),
    'GET /things': json([]),
    'GET /things/1': (request, response) => {
      const headers = { 'content-type': 'application/json', ...(state.etag && { etag: state.etag }) };
      reply(withDigits({ id: 1, ...state.current }), headers)(request, response);
    },
    '*': (request, response) => state.answer(request, response),
  });
  const upstreams = { api: { url: api.url, openapi: `${api.url}/openapi.json` } };
  const site = await startViewgate({ upstreams, ...config }, options);
  const writes = () => api.requests.filter((each) => each.method !== 'GET');
  const html = (await site.get(path)).text;
  return { api, site, state, path, html, writes, sent: () => JSON.parse(writes().at(-1).body) };
}

/** Each control of some HTML by its label, with its attributes. */
export function controlsIn(html) {
  const controls = new Map(elements(html, 'input', 'select', 'textarea').map((each) => [each.id, each]));
  const labels = elements(html, 'label').filter((each) => each.for);
  return Object.fromEntries(labels.map((each) => [each.text, controls.get(each.for)]));
}

/** A form's fields, with those of the names in `changes` replaced. Their types may be left out of the names. */
export function fieldsWith(html, changes = {}) {
  // What is still to be filled in must not stop the reading.
  const { action, fields } = formIn(html.replaceAll(/ required(?=[ >])/g, ''));
  const names = elements(html, 'input', 'select', 'textarea').flatMap(({ name }) => name ?? []);
  const changed = Object.entries(changes).map(([key, texts]) => {
    const name = names.find((each) => each === key || each.replace(/:\w+$/, '') === key);
    if (name === undefined) throw new Error(`The form has no field ${key}, only ${names.join(' ')}`);
    return [name, [texts].flat()];
  });
  const kept = fields.filter(([name]) => !changed.some(([other]) => other === name));
  const all = [...kept, ...changed.flatMap(([name, texts]) => texts.map((text) => [name, text]))];
  return { action, fields: all.map((field) => field.map((text) => text.replace(/\r\n|\r|\n/g, '\r\n'))) };
}

export function save(site, html, changes) {
  const { action, fields } = fieldsWith(html, changes);
  return site.post(action, fields);
}

/** Presses the button of that name which draws the form again, and gives the new page. */
export async function redraw(site, html, name, changes) {
  const button = elements(html, 'button').find((each) => (each['aria-label'] ?? each.text) === name);
  const { fields } = fieldsWith(html, changes);
  return (await site.post(button.formaction.replace(/#.*/, ''), [...fields, [button.name, button.value]]))
    .text;
}

/** Posts it as a browser does a form with file inputs. `files` are `[field, file name, content, type]`. */
export async function upload(site, html, changes, files = []) {
  const inputs = new Set(elements(html, 'input').flatMap(({ type, name }) => (type === 'file' ? name : [])));
  const { action, fields } = fieldsWith(html, changes);
  const data = new FormData();
  for (const [name, value] of fields) if (!inputs.has(name)) data.append(name, value);
  for (const [name, filename, content, type] of files)
    data.append(name, new File([content], filename, { type }));
  const encoded = new Response(data);
  const headers = { 'content-type': encoded.headers.get('content-type') };
  return site.send(action, { method: 'POST', headers, body: Buffer.from(await encoded.arrayBuffer()) });
}
