import { randomBytes } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Config } from '../config/schema.js';
import type { Failure } from '../failure.js';
import { isWholeDocument } from '../formats/html.js';
import type { RenderedNode } from '../page/inspector.js';
import type { Incident } from '../page/rendered.js';
import type { Making, Watcher } from '../page/watcher.js';
import { diagnose } from './diagnosis.js';
import { failureBox } from './failure-box.js';
import { formHints } from './form-hints.js';
import { marked, withoutStrayMarkers } from './markers.js';
import { Redaction } from './redaction.js';
import { type Made, type PageReport, reportOf } from './report.js';
import { SourceTexts } from './source-texts.js';
import { Trace } from './trace.js';

export const DEV_PATH = '/_viewgate/dev';

const PAGES_KEPT = 100;

/** Marks each node in the page, and shows failures where they happen. */
class MarkingTrace extends Trace {
  /** Whoever knows it may read the page's report, so only the page has it. */
  readonly id = randomBytes(16).toString('hex');
  isSent = false;

  constructor(
    private readonly texts: SourceTexts,
    private readonly redaction: Redaction,
  ) {
    super();
  }

  override nodeRendered(node: RenderedNode): string {
    const html = super.nodeRendered(node);
    if (isWholeDocument(html) || !/\S/.test(html)) return html;
    if (!this.isSent) return this.#mark(node.address, html);
    // Where a streamed slot lands is out of sight from here, and bare text may well be meant for a title.
    return /^\s*</.test(html) ? this.#mark(node.address, withoutStrayMarkers(html)) : html;
  }

  override nodeFailed(address: string, failure: Failure): string {
    super.nodeFailed(address, failure);
    const diagnosis = diagnose(failure, this.stepAt(address).nodes.at(-1), this.texts, this.redaction);
    return this.#mark(address, failureBox(address, diagnosis));
  }

  #mark(address: string, html: string): string {
    return marked(html, this.id, this.stepAt(address).id);
  }
}

/** Puts the inspector into every page, and keeps what it will ask about them. */
export class DevWatcher implements Watcher {
  readonly texts = new SourceTexts();
  /** Of the site's files. A page reloads when it hears of another. */
  readonly version = randomBytes(6).toString('hex');
  readonly #pages = new LRUCache<string, Made>({ max: PAGES_KEPT });
  readonly #redaction: Redaction;

  constructor(config: Config) {
    this.#redaction = new Redaction(config);
  }

  inspector(): Trace {
    return new MarkingTrace(this.texts, this.#redaction);
  }

  finish(html: string, making: Making, incidents: readonly Incident[]): string {
    const { page: made } = making;
    const trace = made.read('inspector') as MarkingTrace;
    trace.isSent = true;
    this.#pages.set(trace.id, { ...making, trace, incidents, hints: formHints(html) });
    const page = withoutStrayMarkers(html);
    const pageMarker = `<!--viewgate:${trace.id}-->`;
    if (made.read('isFragment')) return page + pageMarker;
    const tools =
      `<link rel="stylesheet" href="${DEV_PATH}/failure.css">` +
      `<script type="module" src="${DEV_PATH}/main.js" data-version="${this.version}" data-method="${made.read('method')}"></script>`;
    const end = [...page.matchAll(/<\/body\s*>/gi)].at(-1)?.index ?? page.length;
    return page.slice(0, end) + pageMarker + tools + page.slice(end);
  }

  report(pageId: string): PageReport | undefined {
    const made = this.#pages.get(pageId);
    return made && reportOf(made, this.texts);
  }
}
