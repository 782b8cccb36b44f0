import { first } from '../formats/headers.js';
import { parseMediaType } from '../formats/media-type.js';
import type { Incident } from '../page/rendered.js';
import type { Making } from '../page/watcher.js';
import { callOf } from '../routing/routes.js';
import type { CacheResult } from '../telemetry/meter.js';
import { parseReply, type Received } from '../upstream/reply.js';
import { Redaction } from './redaction.js';
import { type ContextReport, describeContext, describeRoute, type RouteReport } from './route-report.js';
import type { SourceTexts } from './source-texts.js';
import type { Trace } from './trace.js';
import { type NodeReport, treeOf } from './tree-report.js';

/** A page whose head has been sent. Its streamed slots may still add to the trace. */
export interface Made extends Making {
  readonly trace: Trace;
  readonly incidents: readonly Incident[];
  /** What works, but may not be what was meant. */
  readonly hints?: readonly string[];
}

export interface CallReport {
  readonly method: string;
  readonly url: string;
  /** The rest is absent if no answer came. */
  readonly status?: number;
  readonly type?: string;
  readonly bytes?: number;
  readonly ms?: number;
  /** What the reply cache did, where the upstream has one. */
  readonly cache?: CacheResult;
  readonly whyNotKept?: string;
}

/** Why a page looks as it does. It holds no credentials. */
export interface PageReport {
  readonly method: string;
  readonly url: string;
  readonly isFragment: boolean;
  readonly renderMs: number;
  readonly route?: RouteReport;
  readonly call?: CallReport;
  readonly context: readonly ContextReport[];
  readonly sources: readonly CallReport[];
  /** `data` is the reply's, where no template had it as a model. */
  readonly root: NodeReport & { readonly data?: string };
}

export function reportOf(
  { page, received, apiMs, trace, incidents, hints = [] }: Made,
  texts: SourceTexts,
): PageReport {
  const [method, target, route] = [page.read('method'), page.read('target'), page.read('match')?.route];
  const sentAs = callOf(route)?.method ?? method;
  const { parts } = page.sources;
  const exchanged = [page.read('visitor'), ...(received ? [received] : []), ...parts].map(
    ({ headers }) => headers,
  );
  const redaction = new Redaction(page.config, exchanged);
  const call = (verb: string, { url, status, headers, body, cached }: Received, ms?: number): CallReport => {
    const type = parseMediaType(first(headers['content-type'])).essence;
    return {
      method: verb,
      url: redaction.text(url),
      status,
      type,
      bytes: body.length,
      ms,
      cache: cached?.result,
      whyNotKept: cached?.whyNotKept,
    };
  };
  const wasAsked = target && route?.api !== false;
  const root = trace.stepAt('');
  // What fails inside a generated view or the page wrapper has no address.
  const placed = new Set([...trace.steps.values()].flatMap(({ failures }) => [...failures]));
  for (const { failure } of page.context?.entries.values() ?? []) if (failure) placed.add(failure);
  for (const { failure } of incidents) if (!placed.has(failure)) root.failures.add(failure);
  const data = received && !root.started ? parseReply(received, page.config.limits).data : undefined;
  const tree = treeOf(trace, texts, redaction);
  const hinted = hints.map((hint) => ({ cause: 'form', message: redaction.text(hint), excerpt: [] }));
  return {
    method,
    url: redaction.text(page.read('url')),
    isFragment: page.read('isFragment'),
    renderMs: page.budget.renderMs,
    route: route && describeRoute(route, redaction),
    context: page.context ? describeContext(page.context, texts, redaction) : [],
    call: received
      ? call(sentAs, received, apiMs)
      : wasAsked
        ? { method: sentAs, url: redaction.text(target.url) }
        : undefined,
    sources: parts.map((part) => call('GET', part, part.ms)),
    root: {
      ...tree,
      problems: [...tree.problems, ...hinted],
      data: data === undefined ? undefined : redaction.model(data),
    },
  };
}
