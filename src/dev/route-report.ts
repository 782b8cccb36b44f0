import { stringifyJson } from '../formats/json.js';
import type { PageContext } from '../page/context.js';
import { callOf, type Route } from '../routing/routes.js';
import { diagnose, type Diagnosis } from './diagnosis.js';
import type { Redaction } from './redaction.js';
import type { SourceTexts } from './source-texts.js';

/** A route's keys, as they are written. */
export interface RouteReport {
  readonly path: string;
  readonly api?: string;
  readonly body?: string;
  readonly redirect?: string;
}

/** One member of `$context`. */
export interface ContextReport {
  readonly name: string;
  readonly address: string;
  readonly state: 'loaded' | 'failed' | 'came out empty' | 'not used here';
  readonly url?: string;
  readonly data?: string;
  readonly problems: readonly Diagnosis[];
}

export function describeRoute(route: Route, redaction: Redaction): RouteReport {
  const [{ path, body, redirect }, call] = [route, callOf(route)];
  return {
    path,
    api: call && redaction.text(`${call.method} ${call.address.text}`),
    body: body && redaction.text(stringifyJson(body.written)),
    redirect: redirect && redaction.text(redirect.text),
  };
}

export function describeContext(
  { addresses, entries }: PageContext,
  texts: SourceTexts,
  redaction: Redaction,
): ContextReport[] {
  return [...addresses].map(([name, { text }]) => {
    const entry = entries.get(name);
    const { reply, failure } = entry ?? {};
    return {
      name,
      address: redaction.text(text),
      state: reply ? 'loaded' : failure ? 'failed' : entry ? 'came out empty' : 'not used here',
      url: reply && redaction.text(reply.url),
      data: reply?.data === undefined ? undefined : redaction.model(reply.data),
      problems: failure ? [diagnose(failure, undefined, texts, redaction)] : [],
    };
  });
}
