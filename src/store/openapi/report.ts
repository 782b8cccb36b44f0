import { fileURLToPath } from 'node:url';
import type { Failure } from '../../failure.js';
import { failureFields, type Log, withoutSecrets } from '../../telemetry/log.js';
import type { Upstream } from '../../upstream/upstream.js';
import type { DocumentEdition } from './edition.js';
import type { Lack } from './search.js';

/** What was last found. With both, the edition is the last good one. */
export interface DocumentState {
  readonly edition?: DocumentEdition;
  readonly lack?: Lack;
}

export function shownPlace(url: string): string {
  return url.startsWith('file:') ? fileURLToPath(url) : withoutSecrets(url);
}

/** The cause, with what to do about it. */
export function causeOfLack({ message, details: { status } }: Failure, { name, config }: Upstream): string {
  const cause = withoutSecrets(message);
  if (status === 401 || status === 403)
    return `${cause}, and no visitor's credentials are used for it. Name a local copy in upstreams.${name}.openapi`;
  const mayMeanFile = status === 404 && config.openapi !== undefined && !/^https?:/i.test(config.openapi);
  return mayMeanFile ? `${cause}, and there is no file ${withoutSecrets(config.openapi ?? '')}` : cause;
}

/** Says only what is new. */
export function logChange(
  before: DocumentState,
  { edition, lack }: DocumentState,
  upstream: Upstream,
  log: Log,
): void {
  const { name } = upstream;
  if (edition && edition.description !== before.edition?.description) {
    const fields = { upstream: name, url: shownPlace(edition.fetched.url) };
    log.info({ ...fields, operations: edition.description.operations.length }, 'using the OpenAPI document');
    for (const warning of edition.warnings.filter((each) => !before.edition?.warnings.includes(each)))
      log.warn({ ...fields, error: withoutSecrets(warning) }, 'a part of the OpenAPI document is left out');
  }
  if (!lack || lack.failure.message === before.lack?.failure.message) return;
  const fields = {
    upstream: name,
    ...failureFields(lack.failure),
    error: causeOfLack(lack.failure, upstream),
  };
  if (edition) log.warn(fields, 'using the last good OpenAPI document, which is stale');
  else if (lack.fault === 'none') log.debug(fields, 'no OpenAPI document was found');
  else log.warn(fields, 'the OpenAPI document cannot be used, so generated pages have no operations');
}
