import { setFlagsFromString } from 'node:v8';

/** Suits the collector to a process where nearly everything is garbage within a request. */
export function tuneHeap(): void {
  // By default the heap may grow to four times what is alive.
  setFlagsFromString('--heap-growing-percent=100');
  // One collection in mid-page can convince V8 that all such objects last, which doubles a page's cost from then on.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // Little survives a minor collection, so waking threads for it costs more than they save.
  setFlagsFromString('--no-parallel-scavenge');
}
