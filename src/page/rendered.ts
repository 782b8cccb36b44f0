import type { Failure } from '../failure.js';

/** A part of a page that failed. */
export interface Incident {
  readonly slot: string;
  readonly failure: Failure;
}

/** Finished HTML, and what failed inside it. */
export interface Rendered {
  readonly html: string;
  readonly incidents: readonly Incident[];
  /** For the page wrapper. */
  readonly title?: string;
}

export function join(parts: readonly Rendered[]): Rendered {
  return {
    html: parts.map(({ html }) => html).join(''),
    incidents: parts.flatMap(({ incidents }) => incidents),
  };
}

export function withIncident<Part extends Rendered>(part: Part, slot: string, failure: Failure): Part {
  return { ...part, incidents: [...part.incidents, { slot, failure }] };
}

/** A page's content, before any wrapper. */
export interface Composed extends Rendered {
  readonly status: number;
  /** The title if it has neither `title` nor a heading. */
  readonly untitled?: string;
  /** Viewgate made it with no view, so in a layout it gets the API's menu. */
  readonly isGenerated?: boolean;
  /** It has the place where a notice goes. */
  readonly showsNotices?: boolean;
  /** It is in a layout already. */
  readonly hasLayout?: boolean;
}
