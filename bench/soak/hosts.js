// The API and the template host. Both can be stopped and started again on the same port, and keep their state.
import { once } from 'node:events';
import { createServer } from 'node:http';

export const ROWS = 20;

const VIEW = {
  template: './account.njk',
  slots: { inbox: { template: './inbox.njk', 'x-source': '/inbox' } },
};
const TEMPLATES = {
  '/account.json': JSON.stringify(VIEW),
  '/account.njk':
    '<h1>{{ user }}</h1><ul>{% for row in rows %}<li>{{ row.owner }} {{ row.serial }}</li>{% endfor %}</ul>' +
    '<aside id="inbox">{% slot "inbox" %}no inbox{% endslot %}</aside>',
  '/catalogue.json': JSON.stringify({
    ...VIEW,
    slots: { inbox: { ...VIEW.slots.inbox, 'x-source': '/offers' } },
  }),
  '/stock.njk': 'Stock {{ count }}',
  '/own.njk': '<h1>{{ user }}</h1><p>Inbox of {{ $context.inbox.user }}</p>',
  '/inbox.njk': '<p>Inbox of {{ user }}</p>',
};

export async function restartable(handler) {
  const server = createServer(handler);
  const listen = (port) => once(server.listen(port, '127.0.0.1'), 'listening');
  await listen(0);
  const { port } = server.address();
  return {
    url: `http://127.0.0.1:${port}`,
    start: () => listen(port),
    stop: () => new Promise((resolve) => server.close(resolve).closeAllConnections()),
  };
}

/** Its templates go stale every second, so that they are refreshed all through the run. */
export function startTemplateHost() {
  return restartable(({ url }, response) =>
    response.writeHead(url in TEMPLATES ? 200 : 404, { 'cache-control': 'max-age=1' }).end(TEMPLATES[url]),
  );
}

/** Every user asks for the same URLs, and only the cookie tells them apart. `writes` has each user who wrote an id. */
export async function startApi(templateHost) {
  const writes = new Map();
  const stock = new Map();
  let serial = 0;
  const api = await restartable(async (request, response) => {
    const user = /session=([\w-]+)/.exec(request.headers.cookie)?.[1];
    const send = (status, data, headers) =>
      response
        .writeHead(status, { 'content-type': 'application/json', 'set-cookie': `seen=${user}`, ...headers })
        .end(JSON.stringify(data));
    const account = (number) => ({
      user,
      rows: Array.from({ length: ROWS }, () => ({ owner: user, serial: number })),
    });
    const view = { link: `<${templateHost.url}/account.json>; rel="view-descriptor"` };

    const cacheable = cacheableReply(request, user, stock, templateHost);
    if (cacheable) {
      const { data, headers } = cacheable;
      const isKnown = headers.etag !== undefined && request.headers['if-none-match'] === headers.etag;
      return response
        .writeHead(isKnown ? 304 : 200, { 'content-type': 'application/json', ...headers })
        .end(JSON.stringify(data));
    }
    if (!user) return send(404, {});
    if (request.url === '/changing') return send(200, account(++serial), view);
    if (request.url === '/repeating') return send(200, account(0));
    if (request.url === '/inbox') return send(200, { user });
    if (request.url === '/download') {
      return response.writeHead(200, { 'content-type': 'application/zip' }).end(downloadOf(user));
    }
    if (request.method === 'GET') return send(404, {});
    const body = await request.toArray().catch(() => undefined);
    if (!body) return response.destroy();
    const { id } = JSON.parse(Buffer.concat(body));
    writes.set(id, [...(writes.get(id) ?? []), user]);
    // Now and then the write is done but its answer is lost, which is when a proxy is tempted to repeat it.
    if (writes.size % 200 === 0) return response.destroy();
    send(201, undefined, { location: '/changing' });
  });
  return { ...api, writes };
}

/** A catalogue for everyone, offers that differ for each user and do not say so, and stock that only a write changes. */
function cacheableReply({ method, url, headers }, user, stock, templateHost) {
  if (url === '/offers')
    return { data: { user: user ?? 'a guest' }, headers: { 'cache-control': 'max-age=2' } };
  if (url.startsWith('/stock/')) {
    if (method === 'PUT') stock.set(url, (stock.get(url) ?? 0) + 1);
    return {
      data: { count: stock.get(url) },
      headers: { 'cache-control': 's-maxage=3600', 'view-template': `${templateHost.url}/stock.njk` },
    };
  }
  const page = /^\/catalogue\?page=(\d+)$/.exec(url)?.[1];
  const language = headers['accept-language'];
  return (
    page && {
      data: { user: `Page ${page} in ${language}`, rows: [] },
      headers: {
        'cache-control': 'public, max-age=1, stale-while-revalidate=1, stale-if-error=60',
        vary: 'Accept-Language',
        etag: `"${language}"`,
        link: `<${templateHost.url}/catalogue.json>; rel="view-descriptor"`,
      },
    }
  );
}

export function downloadOf(user) {
  return `${user} `.repeat(10_000);
}
