import { parse } from 'parse5';
import { json, startApi, startViewgate } from './servers.js';

export function hyperItem(item, headers = {}, status = 200) {
  return json(item, { 'content-type': 'application/vnd.hyper-item+json', ...headers }, status);
}

/** An API under `/v1`, and Viewgate with it mounted at `/app`. */
export async function startMounted(routes, { upstream, files, ...config } = {}) {
  const api = await startApi(routes);
  const upstreams = { api: { url: `${api.url}/v1`, mount: '/app', ...upstream } };
  return { api, site: await startViewgate({ upstreams, ...config }, { files }) };
}

/** The response for `/app/page`, where the API answers with `page`. */
export async function pageFor(page, routes = {}, config = {}) {
  const { api, site } = await startMounted({ '/v1/page': page, ...routes }, config);
  return { api, site, ...(await site.get('/app/page')) };
}

/** The elements of some HTML that have one of these tags, each as its attributes and its `text`. */
export function elements(html, ...tags) {
  const textOf = (node) => node.value ?? (node.childNodes ?? []).map(textOf).join('');
  const below = ({ childNodes = [] }) => childNodes.flatMap((node) => [node, ...below(node)]);
  return below(parse(html))
    .filter(({ tagName }) => tags.includes(tagName))
    .map((node) => ({
      ...Object.fromEntries(node.attrs.map(({ name, value }) => [name, value])),
      text: textOf(node).trim(),
    }));
}

export function texts(html, ...tags) {
  return elements(html, ...tags).map(({ text }) => text);
}

/** Each link's URL by its text. */
export function linksIn(html) {
  return Object.fromEntries(elements(html, 'a').map(({ text, href }) => [text, href]));
}

/** The fields of a multipart body, as Node's own parser reads them. */
export async function multipartFields({ headers, body }) {
  const form = await new Response(body, { headers: { 'content-type': headers['content-type'] } }).formData();
  const describe = async (value) => (typeof value === 'string' ? value : [value.name, await value.text()]);
  return Promise.all([...form].map(async ([name, value]) => [name, await describe(value)]));
}
