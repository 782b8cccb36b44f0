import { fileURLToPath } from 'node:url';
import { shownPath } from '../../dev/source-texts.js';
import type { Site } from '../../page/site.js';
import type { ApiDescription } from '../../store/openapi/api-description.js';
import { causeOfLack, shownPlace } from '../../store/openapi/report.js';
import { withoutSecrets } from '../../telemetry/log.js';
import { counted, type SiteProblem } from './problem.js';

export interface CheckedDocuments {
  readonly problems: SiteProblem[];
  readonly warnings: SiteProblem[];
  /** Lines that say what was found. */
  readonly notes: string[];
}

/** Loads each upstream's OpenAPI document as the server would; unless it `maySearch`, only those that are named. */
export async function checkDocuments(site: Site, maySearch: boolean): Promise<CheckedDocuments> {
  const checked: CheckedDocuments = { problems: [], warnings: [], notes: [] };
  // Loading is background work, which would let the process end.
  const keepAlive = setInterval(() => {}, 1000);
  try {
    for (const described of site.store.descriptions.values()) {
      const { named } = described.documents;
      if (!maySearch && named?.startsWith('file:')) described.documents.stayOffline();
      if (maySearch || named !== undefined) await checkDocument(described, maySearch, checked);
    }
  } finally {
    clearInterval(keepAlive);
  }
  return checked;
}

async function checkDocument(
  described: ApiDescription,
  needsApi: boolean,
  { problems, warnings, notes }: CheckedDocuments,
): Promise<void> {
  const { upstream } = described.documents;
  const { edition, lack } = await described.settled();
  if (edition) {
    const file = nameOf(edition.fetched.url);
    const count = counted(edition.description.operations.length, 'operation');
    notes.push(`The OpenAPI document of ${upstream.name} is ${file}, with ${count}.`);
    for (const warning of edition.warnings)
      warnings.push({ file, message: `warning: ${withoutSecrets(warning)}` });
  } else if (lack && lack.fault !== 'none') {
    const { url = '', line } = lack.failure.details;
    const message = `the OpenAPI document of ${upstream.name} cannot be used: ${causeOfLack(lack.failure, upstream)}`;
    // A check of files must pass where the API is not running.
    if (lack.fault === 'certain' && (needsApi || !lack.mayPass))
      problems.push({ file: nameOf(url), line, message });
    else warnings.push({ file: nameOf(url), message: `warning: ${message}` });
  }
}

function nameOf(url: string): string {
  return url.startsWith('file:') ? shownPath(fileURLToPath(url)) : shownPlace(url);
}
