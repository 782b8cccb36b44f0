import type { Failure } from '../failure.js';
import type { Received } from '../upstream/reply.js';
import type { Inspector } from './inspector.js';
import type { Page } from './page.js';
import type { Incident } from './rendered.js';

/** What a page was made from, and how long the API took over it. */
export interface Making {
  readonly page: Page;
  readonly received?: Received;
  readonly apiMs?: number;
  /** It is the error page for this. */
  readonly failure?: Failure;
}

/** Sees every page being made, for `--dev` and `viewgate check`. */
export interface Watcher {
  /** For one page. */
  inspector(): Inspector;
  /** Gives the HTML to send. The page's inspector is one of its inputs. */
  finish(html: string, making: Making, incidents: readonly Incident[]): string;
}
