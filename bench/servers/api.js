// The API behind every server, with the templates and Podium's ready-made fragments.
import { randomBytes } from 'node:crypto';
import { createServer } from 'node:http';
import { collection, loadWorkload } from '../workload.js';

const FRAGMENTS = 4;
const { dashboard, view, joinedView, sourced, read, withNunjucks } = await loadWorkload(process.env.WORKLOAD);
const LASTING = { 'cache-control': 'max-age=3600' };
const DATA = { 'content-type': 'application/json', link: '</views/dashboard.json>; rel="view-descriptor"' };
const fixed = Buffer.from(JSON.stringify(dashboard(50, 0)));
const page = withNunjucks(dashboard(50, 0));
const unsourced = JSON.stringify(
  Object.fromEntries(Object.entries(dashboard(50, 0)).filter(([name]) => !sourced.includes(name))),
);
const serials = {};
const next = (name) => (serials[name] = (serials[name] ?? 0) + 1);

/** About 1 kB, as providers give them. */
function newJwt() {
  const claims = { sub: randomBytes(16).toString('hex'), scope: 'parcels '.repeat(45) };
  const parts = [JSON.stringify({ alg: 'RS256', typ: 'JWT' }), JSON.stringify(claims), randomBytes(256)];
  return parts.map((part) => Buffer.from(part).toString('base64url')).join('.');
}

function answer([, kind, name, isFixed], { authorization }) {
  switch (kind) {
    case 'changing':
      return [DATA, JSON.stringify(dashboard(Number(name), next(kind)))];
    case 'repeating':
      return [DATA, fixed];
    case 'cached':
      return [{ ...DATA, 'cache-control': 'public, max-age=600' }, fixed];
    case 'joined':
      return [{ ...DATA, link: DATA.link.replace('dashboard', 'joined') }, unsourced];
    case 'parts':
      return [
        { 'content-type': 'application/json' },
        JSON.stringify({ [name]: dashboard(50, next(name))[name] }),
      ];
    case 'collection':
      return [
        { 'content-type': 'application/vnd.hyper-item+json' },
        JSON.stringify(collection(Number(name), isFixed ? 0 : next(kind))),
      ];
    case 'login':
      return [
        { 'content-type': 'application/json' },
        JSON.stringify({ token: newJwt(), user: { name: 'A courier', email: 'courier@example.com' } }),
      ];
    case 'bearer':
      return [{ 'content-type': 'text/plain' }, String(authorization !== undefined)];
    case 'serials':
      return [{}, JSON.stringify(serials)];
    case 'views':
      return [LASTING, JSON.stringify(name === 'joined.json' ? joinedView : view)];
    case 'templates':
      return [LASTING, read(`templates/${name}`)];
    case 'manifests':
      return [
        { ...LASTING, 'content-type': 'application/json' },
        JSON.stringify({
          name: `part${name}`,
          version: '1',
          content: `http://127.0.0.1:${process.env.PORT}/fragments/${name}`,
          fallback: '',
        }),
      ];
    case 'fragments': {
      const size = Math.ceil(page.length / FRAGMENTS);
      return [
        { 'content-type': 'text/html; charset=utf-8', 'podlet-version': '1' },
        page.slice(name * size, (Number(name) + 1) * size),
      ];
    }
    default:
      return [];
  }
}

const server = createServer({ keepAliveTimeout: 600_000 }, (request, response) => {
  const [headers, body = ''] = answer(request.url.split('/'), request.headers);
  response
    .writeHead(headers ? 200 : 404, { ...headers, 'content-length': Buffer.byteLength(body) })
    .end(body);
});
server.listen(Number(process.env.PORT), '127.0.0.1');
