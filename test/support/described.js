// APIs that have an OpenAPI document, and what their generated pages offer.
import { elements, texts } from './generated.js';
import { json, startApi, startViewgate } from './servers.js';

export const TEXT = { type: 'string' };
export const INTEGER = { type: 'integer' };

export const record = (properties, required = []) => ({ type: 'object', properties, required });
export const listOf = (items) => ({ type: 'array', items });
export const inQuery = (name, schema = TEXT, more = {}) => ({ name, in: 'query', schema, ...more });

const asJson = (schema) => ({ content: { 'application/json': { schema } } });

/** An operation that `gives` and `takes` JSON of these schemas. */
export function operation({ gives, takes, ...more } = {}) {
  return {
    responses: { 200: { description: 'Done', ...(gives && asJson(gives)) } },
    ...(takes && { requestBody: { required: true, ...asJson(takes) } }),
    ...more,
  };
}

/** Each variable of a path is declared as an integer if its name ends in `id`, and else as text. */
export function documentOf(paths, more = {}) {
  const declared = Object.entries(paths).map(([path, operations]) => {
    const parameters = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
      name,
      in: 'path',
      required: true,
      schema: /id$/i.test(name) ? INTEGER : TEXT,
    }));
    return [path, { parameters, ...operations }];
  });
  return {
    openapi: '3.1.0',
    info: { title: 'Works', version: '1' },
    paths: Object.fromEntries(declared),
    ...more,
  };
}

/** The paths of a collection of `schema` records, which has every usual operation. */
export function collection(path, schema, { query = [], edit = 'patch' } = {}) {
  const { id: _id, ...writable } = schema.properties;
  return {
    [path]: {
      get: operation({ gives: listOf(schema), parameters: query }),
      post: operation({ takes: record(writable, schema.required), gives: schema }),
    },
    [`${path}/{id}`]: {
      get: operation({ gives: schema }),
      [edit]: operation({ takes: record(writable, edit === 'put' ? schema.required : []), gives: schema }),
      delete: operation(),
    },
  };
}

/** Routes for `startApi` that serve `rows` as a list, by `offset`, `limit` and `q`, and one by one. */
export function serving(path, rows, { most = Infinity } = {}) {
  const list = (request, response) => {
    const query = new URL(request.url, 'http://api').searchParams;
    const found = rows.filter(({ name = '' }) => name.includes(query.get('q') ?? ''));
    const offset = Number(query.get('offset'));
    const limit = Math.min(most, Number(query.get('limit') ?? most));
    json(found.slice(offset, offset + limit), { 'x-total-count': found.length })(request, response);
  };
  return {
    [`GET ${path}`]: list,
    ...Object.fromEntries(rows.map((row) => [`GET ${path}/${row.id}`, row])),
  };
}

/** An API with this document at `/openapi.json`, and Viewgate in front of it. */
export async function startDescribed(document, routes = {}, { upstream, files, ...config } = {}) {
  const api = await startApi({ '/openapi.json': document, ...routes });
  const site = await startViewgate(
    { upstreams: { api: { url: api.url, ...upstream } }, ...config },
    { files },
  );
  return { api, site };
}

/** The words on a page's buttons, but for those within a form that has to be opened. */
export function buttonsIn(html) {
  const direct = elements(html, 'form').filter((form) => form.class === 'vg-direct');
  return [...texts(html, 'summary'), ...direct.map(({ text }) => text)];
}

/** The HTML of the form behind a button. */
export function formBehind(html, label) {
  const forms = html.match(/<details class="vg-action".*?<\/form>|<form [^>]*"vg-direct".*?<\/form>/gs) ?? [];
  const form = forms.find((each) => buttonsIn(each)[0]?.startsWith(label));
  if (!form) throw new Error(`There is no "${label}" among: ${buttonsIn(html).join(', ')}`);
  return form;
}

/** The links of the menu or the breadcrumbs, each as its text and URL. */
export function linksOfNav(html, label) {
  const nav = new RegExp(`<nav [^>]*aria-label="${label}".*?</nav>`, 's').exec(html)?.[0] ?? '';
  return elements(nav, 'a').map(({ text, href }) => [text, href]);
}
