import { isSamePlace, type Place, type WrittenHtml } from '../html/place.js';
import { follow } from './escaping.js';
import type { Run } from '../runtime/run.js';

// A text is nearly always reached in one or two ways.
const REMEMBERED_PLACES = 4;

/** The template's own text, where what it means depends on what was written before it. */
export class DependentText {
  // Weak, since a place may hold a slice of a large value, which would live as long as the template.
  private known: WeakRef<(readonly [Place, WrittenHtml])[]> | undefined = undefined;

  constructor(private readonly html: string) {}

  writeAt(run: Run, place: Place): WrittenHtml {
    const known = this.known?.deref() ?? [];
    for (const [start, written] of known) if (isSamePlace(start, place)) return written;
    const written = follow(run, place, this.html, false);
    if (written.html !== this.html) return written;
    const entry = [place, { html: this.html, place: written.place }] as const;
    if (known.length === 0) this.known = new WeakRef(known);
    known[Math.min(known.length, REMEMBERED_PLACES - 1)] = entry;
    return written;
  }
}
