// Viewgate with stock Nunjucks in place of its own engine, so that only the engine differs.
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import nunjucks from 'nunjucks';
import { pino } from 'pino';
import { tuneHeap } from '../../dist/cli/heap.js';
import { resolveConfig } from '../../dist/config/resolve.js';
import { createApp } from '../../dist/server/app.js';

const loader = {
  isRelative: (name) => name.startsWith('.'),
  resolve: (from, name) => posix.join(posix.dirname(from), name),
  getSource(name) {
    const source = readFileSync(new URL(`../../templates/${name}`, import.meta.url), 'utf8');
    return {
      path: name,
      src: source.replace(/\{% slot "(\w+)" %\}\{% endslot %\}/g, '{{ "$1" | slot | safe }}'),
    };
  },
};
const environment = new nunjucks.Environment(loader, { autoescape: true });
let current;
environment.addFilter('slot', (name) => current.slot(name, () => ''));
environment.addFilter('href', (url) => current.href(url));
environment.addFilter('asset', (name) => current.asset(name));

const config = resolveConfig({ upstreams: { api: { url: process.env.API } } }, process.cwd());
const { fastify, gateway } = await createApp(config, pino({ level: 'warn' }));
gateway.site.engine.render = ({ name }, host) => {
  current = host;
  environment.addGlobal('$request', host.request);
  return environment.render(name.replace('local:', ''), { ...host.model, $model: host.model });
};
tuneHeap();
await fastify.listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
