import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const MIB = 1024 * 1024;
// Unless the flag is given, the young generation is at most a tenth of the whole.
const OLD_PART = 0.9;

/** What data that lasts may fill. V8's own figure includes the young generation, up to 192 MB on newer versions. */
export function oldSpaceLimit(): number {
  const flags = [process.env.NODE_OPTIONS ?? '', ...process.execArgv].join(' ');
  const megabytes = [...flags.matchAll(/--max[-_]old[-_]space[-_]size[= ](\d+)/g)].at(-1)?.[1];
  const whole = getHeapStatistics().heap_size_limit;
  return Math.min(Number(megabytes) * MIB || Math.round(whole * OLD_PART), whole);
}

export function heapInUse(): number {
  return getHeapStatistics().used_heap_size;
}

let collect: (() => void) | undefined;

/** The flag is on only while the function is fetched, so that no other context gets it. */
export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
    if (!globalThis.gc) setFlagsFromString('--no-expose-gc');
  }
  collect();
}
