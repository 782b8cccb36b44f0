// OpenTelemetry for Viewgate. Load it first: NODE_OPTIONS="--import ./tracing.mjs" viewgate
import { createRequire } from 'node:module';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { UndiciInstrumentation } from '@opentelemetry/instrumentation-undici';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BatchSpanProcessor, NodeTracerProvider } from '@opentelemetry/sdk-trace-node';

const provider = new NodeTracerProvider({
  resource: resourceFromAttributes({ 'service.name': process.env.OTEL_SERVICE_NAME ?? 'viewgate' }),
  spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())],
});
provider.register();

const instrumentations = [
  new HttpInstrumentation({ ignoreIncomingRequestHook: ({ url }) => url.startsWith('/_viewgate/') }),
  new UndiciInstrumentation({ requireParentforSpans: true }),
];
for (const each of instrumentations) each.setTracerProvider(provider);
// The instrumentation hooks `require`, which an `import` would pass by.
createRequire(import.meta.url)('node:http');

process.once('beforeExit', () => void provider.shutdown().catch(() => {}));
