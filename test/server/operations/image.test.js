import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { loadConfig } from '../../../src/config/load.js';
import { closeAfterTest, folderWith, send, startApi } from '../../support/servers.js';
import { freePort, listening, run } from '../../support/processes.js';
import { replayDockerfile } from './replay-dockerfile.js';

const CHECKOUT = fileURLToPath(new URL('../../../', import.meta.url));
const PRODUCTION = `${CHECKOUT}config/production.yaml`;
const manifest = (name) => parse(readFileSync(`${CHECKOUT}deploy/${name}.yaml`, 'utf8'));
const deployment = manifest('kubernetes/deployment');
const pod = deployment.spec.template;
const [container] = pod.spec.containers;
const { viewgate: composed } = manifest('compose').services;

describe("the Dockerfile's steps, replayed", () => {
  let scratch;
  let image;

  beforeAll(async () => {
    scratch = folderWith();
    image = (await replayDockerfile(CHECKOUT, scratch.folder)).at(-1);
  }, 600_000);
  afterAll(() => scratch.remove());

  function inImage([program, ...args], env) {
    const mapped = args.map((arg) => (arg.startsWith('/app/') ? image.pathOf(arg) : arg));
    const command = run(program, mapped, {
      cwd: image.pathOf('.'),
      env: { ...image.env, HOST: '127.0.0.1', ...env },
    });
    closeAfterTest(() => command.stop());
    return command;
  }

  it('leave no sources or build tools, for a user who is not root', () => {
    const present = ['dist', 'src', 'node_modules/fastify', 'node_modules/typescript', 'node_modules/vitest'];
    expect(present.filter((name) => existsSync(image.pathOf(`/app/${name}`)))).toEqual([
      'dist',
      'node_modules/fastify',
    ]);
    expect(Number.parseInt(image.USER)).toBeGreaterThan(0);
    expect(container.ports[0].containerPort).toBe(Number(image.env.PORT));
  });

  it('serve with config/production.yaml, and pass the health check and the probes until they stop', async () => {
    const api = await startApi({ '/a': { word: 'served' } });
    const env = { PORT: await freePort(), ADMIN_PORT: 0, API_URL: api.url };
    const site = await listening(
      inImage([...image.ENTRYPOINT, ...composed.command, '--config', PRODUCTION], env),
    );
    const { text } = await send(site.url, '/a');
    expect(text).toContain('served');
    const assets = text.match(/\/_viewgate\/[^"]+/g);
    const probes = ['startup', 'readiness', 'liveness'].map((name) => container[`${name}Probe`].httpGet.path);
    for (const path of [...assets, ...probes])
      expect([path, (await send(site.url, path)).status]).toEqual([path, 200]);
    expect((await send(site.adminUrl, '/metrics')).text).toContain('viewgate_workers 2');
    expect(await inImage(image.HEALTHCHECK, env).ended).toBe(0);

    expect(await site.stop('SIGTERM')).toBe(0);
    expect(await inImage(image.HEALTHCHECK, env).ended).toBe(1);
  }, 60_000);

  it('run the demo, and say what is missing when there is no configuration', async () => {
    const [, url] = await inImage([...image.ENTRYPOINT, 'demo'], { PORT: 0 }).says(/demo is at (\S+)/);
    const { status, headers } = await send(url, '/');
    expect([status, headers['viewgate-degraded']]).toEqual([200, undefined]);
    const bare = inImage([...image.ENTRYPOINT, ...image.CMD]);
    expect([await bare.ended, bare.lines.join()]).toEqual([1, expect.stringContaining('viewgate.yaml')]);
  });
});

describe('deploy/', () => {
  const { config } = loadConfig({ config: PRODUCTION }, { API_URL: 'https://api.example.com' });

  it('gives a replica more time to stop than it takes', () => {
    const seconds = (config.server.drainMs + config.server.shutdownMs) / 1000;
    expect(pod.spec.terminationGracePeriodSeconds).toBeGreaterThan(seconds);
    expect(Number.parseInt(composed.stop_grace_period)).toBeGreaterThan(seconds);
  });

  it("lets no Service set the configuration's variables", () => {
    expect(pod.spec.enableServiceLinks).toBe(false);
  });

  it('has parts that name each other, and publishes no admin port', () => {
    const service = manifest('kubernetes/service').spec;
    expect(service.selector).toEqual(pod.metadata.labels);
    expect(deployment.spec.selector.matchLabels).toEqual(pod.metadata.labels);
    expect(manifest('kubernetes/autoscaler').spec.scaleTargetRef.name).toBe(deployment.metadata.name);
    expect(service.ports.map(({ targetPort }) => targetPort)).toEqual([container.ports[0].name]);
    expect(container.ports[1].containerPort).toBe(config.admin.port);
    expect(composed.ports.find((each) => each.endsWith(`:${config.admin.port}`))).toMatch(/^127\.0\.0\.1:/);
  });
});
