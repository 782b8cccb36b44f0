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

/** Loads each upstream's OpenAPI document as the server would; unless it `mayFetch`, only those that are files. */
export async function checkDocuments(site: Site, mayFetch: boolean): Promise<CheckedDocuments> {
  const checked: CheckedDocuments = { problems: [], warnings: [], notes: [] };
  // Loading is background work, which would let the process end.
  const keepAlive = setInterval(() => {}, 1000);
  try {
    for (const described of site.store.descriptions.values()) {
      const { named, upstream } = described.documents;
      if (!mayFetch) described.documents.stayOffline();
      if (mayFetch || named?.startsWith('file:')) await checkDocument(described, checked);
      else if (named !== undefined)
        checked.notes.push(`Not fetched: the OpenAPI document of ${upstream.name}. Name a page to check it.`);
    }
  } finally {
    clearInterval(keepAlive);
  }
  return checked;
}

async function checkDocument(
  described: ApiDescription,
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
    if (lack.fault === 'certain') problems.push({ file: nameOf(url), line, message });
    else warnings.push({ file: nameOf(url), message: `warning: ${message}` });
  }
}

function nameOf(url: string): string {
  return url.startsWith('file:') ? shownPath(fileURLToPath(url)) : shownPlace(url);
}
