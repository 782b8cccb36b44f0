import { describe, expect, it } from 'vitest';
import { reply, startApi, startViewgate } from '../../support/servers.js';
import { before, startCommand } from './running.js';

const TRACE = '4bf92f3577b34da6a3ce929d0e0e4736';
const PARENT = '00f067aa0ba902b7';
const CONTEXT = { traceparent: `00-${TRACE}-${PARENT}-01`, tracestate: 'vendor=1' };
const PAGE = {
  '/a': { _view: { template: '/t', slots: { side: { template: '/side', 'x-source': '/other/data' } } } },
  '/t': '{% slot "side" %}{% endslot %}',
  '/side': 'side',
};

/** A page on one API with a source on another, which gets none of the visitor's credentials. */
async function startApis(rest) {
  const [api, other] = await Promise.all([startApi(PAGE), startApi({ '/data': {} })]);
  const config = before(api, rest);
  config.upstreams.other = { url: other.url, mount: '/other', discovery: false };
  const sent = () => [api.to('/a').at(-1), other.to('/data').at(-1)].map(({ headers }) => headers);
  return { api, config, sent };
}

describe('the trace context', () => {
  it.each([CONTEXT.traceparent, `cc-${TRACE}-${PARENT}-01-more`])(
    'reaches APIs, sources and the log: %s',
    async (traceparent) => {
      const { api, config, sent } = await startApis();
      const site = await startViewgate(config);
      await site.get('/a', { ...CONTEXT, traceparent });
      expect(sent()).toMatchObject([1, 2].map(() => ({ ...CONTEXT, traceparent })));
      expect(api.to('/t')[0].headers.traceparent).toBeUndefined();
      expect(site.logs.at(-1)).toMatchObject({ msg: 'request', traceId: TRACE });
    },
  );

  it('is dropped whole when it is invalid, and not made up when it is absent', async () => {
    const { config, sent } = await startApis();
    const site = await startViewgate(config);
    for (const traceparent of [
      undefined,
      'nonsense',
      `00-${'0'.repeat(32)}-${PARENT}-01`,
      `00-${TRACE}-${'0'.repeat(16)}-01`,
      `ff-${TRACE}-${PARENT}-01`,
      `${CONTEXT.traceparent}-more`,
      CONTEXT.traceparent.toUpperCase(),
      [CONTEXT.traceparent, CONTEXT.traceparent],
    ]) {
      await site.get('/a', { tracestate: 'vendor=1', ...(traceparent && { traceparent }) });
      expect(
        sent()
          .flatMap(Object.keys)
          .filter((name) => name.startsWith('trace')),
      ).toEqual([]);
    }
  });
});

describe('OpenTelemetry as deploy/tracing.mjs sets it up', () => {
  it.each([1, 2])(
    'with %i workers exports a span for the page and each call, which gets one traceparent',
    async (workers) => {
      const collector = await startApi({
        'POST /v1/traces': reply('{}', { 'content-type': 'application/json' }),
      });
      const { config, sent } = await startApis({ server: { workers } });
      const env = {
        NODE_OPTIONS: `--import ${new URL('../../../deploy/tracing.mjs', import.meta.url)}`,
        OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
      };
      const site = await startCommand(config, { env });
      await site.get('/a');
      expect(sent()[0].traceparent).toMatch(/^00-[\da-f]{32}-[\da-f]{16}-01$/);
      await site.get('/a', CONTEXT);
      expect(await site.stop('SIGTERM')).toBe(0);

      const spans = collector.requests
        .flatMap(({ body }) => JSON.parse(body).resourceSpans)
        .flatMap(({ scopeSpans }) => scopeSpans.flatMap((scope) => scope.spans))
        .filter(({ traceId }) => traceId === TRACE);
      const page = spans.find(({ parentSpanId }) => parentSpanId === PARENT);
      const calls = spans.filter(({ parentSpanId }) => parentSpanId === page.spanId);
      for (const { traceparent, tracestate } of sent()) {
        expect(calls.map(({ spanId }) => `00-${TRACE}-${spanId}-01`)).toContain(traceparent);
        expect(tracestate).toBe('vendor=1');
      }
    },
  );
});
