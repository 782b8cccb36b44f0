import { randomInt } from 'node:crypto';
import type { Incident, Rendered } from './rendered.js';

/** The slots of one page that are sent after what comes before them. Each stands in the HTML as a marker. */
export class Streams {
  /** The page has a streamed slot, even if that was ready in time. */
  wereUsed = false;
  readonly #later: Promise<Rendered>[] = [];
  // Unguessable, so that data cannot imitate a marker, and digits only, so that filters leave it alone.
  #secret = '';

  get arePending(): boolean {
    return this.#later.length > 0;
  }

  /** `later` must not reject. */
  markerFor(later: Promise<Rendered>): string {
    this.#secret ||= `${randomInt(2 ** 47)}${randomInt(2 ** 47)}`;
    return `<!--${this.#secret}:${this.#later.push(later) - 1}-->`;
  }

  /** `html` in pieces, each as soon as all before it are there. */
  async *pieces(html: string, report: (incidents: readonly Incident[]) => void): AsyncIterable<string> {
    const pieces = html.split(new RegExp(`<!--${this.#secret}:(\\d+)-->`));
    for (const [index, piece] of pieces.entries()) {
      const rendered = index % 2 === 1 ? await this.#later[Number(piece)] : undefined;
      if (rendered) {
        report(rendered.incidents);
        yield* this.pieces(rendered.html, report);
      } else if (piece !== '') yield piece;
    }
  }
}
