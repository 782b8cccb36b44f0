import Fastify from 'fastify';
import viewgate from '../../src/index.js';
import { closeAfterTest, folderWith, startApi, startViewgate } from './servers.js';

/** A site of `routes` in front of one API at `/api`. `templates` are named without folder or ending. */
export async function startApplication(
  replies,
  routes,
  { templates = {}, views = {}, upstream, code, htmx, ...config } = {},
) {
  const api = await startApi(replies);
  const files = Object.fromEntries([
    ...Object.entries(templates).map(([name, text]) => [`templates/${name}.njk`, text]),
    ...Object.entries(views).map(([name, view]) => [`views/${name}.json`, view]),
  ]);
  const upstreams = { api: { url: api.url, mount: '/api', ...upstream }, ...config.upstreams };
  const site = await startViewgate({ ...config, upstreams, routes, templates: { htmx } }, { files, ...code });
  return { api, site, calls: () => api.requests.map(({ method, url }) => `${method} ${url}`) };
}

/** Viewgate as a plugin, with these files as its templates and views. Gives the application's URL. */
export async function startAsPlugin(options, files) {
  const { folder } = folderWith(files);
  const app = Fastify({ forceCloseConnections: true });
  closeAfterTest(() => app.close());
  const templates = { ...options.templates, dir: `${folder}/templates` };
  await app.register(viewgate, { ...options, templates, views: { dir: `${folder}/views` } });
  return app.listen({ host: '127.0.0.1', port: 0 });
}
