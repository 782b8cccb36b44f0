import type { Config } from '../config/schema.js';
import { pathOf } from '../formats/url.js';

/**
 * Stops calling a host that keeps failing, and lets one call through now and then to see if it is back. While the
 * host can be reached and only a few of its paths fail, the others are still called.
 */
export class Breaker {
  // Counted by caller, so that one page with many failing sources cannot open it alone.
  readonly #failedCallers = new Set<string>();
  readonly #failedPaths = new Set<string>();
  #isForAll = false;
  #nextTrial: number | undefined;

  constructor(
    private readonly settings: Config['breaker'],
    private readonly onChange: (isOpen: boolean) => void,
  ) {}

  get isOpen(): boolean {
    return this.#nextTrial !== undefined;
  }

  admits(path: string): boolean {
    if (this.#nextTrial === undefined) return true;
    if (!this.#isForAll && !this.#failedPaths.has(shapeOf(path))) return true;
    if (Date.now() < this.#nextTrial) return false;
    this.#nextTrial = Date.now() + this.settings.resetMs;
    return true;
  }

  succeeded(): void {
    if (this.#failedCallers.size === 0) return;
    this.#failedCallers.clear();
    this.#failedPaths.clear();
    this.#isForAll = false;
    if (!this.isOpen) return;
    this.#nextTrial = undefined;
    this.onChange(false);
  }

  /** Without a `path`, the host itself was not to be reached. */
  failed(caller: string, path?: string): void {
    const { failures, resetMs } = this.settings;
    if (failures === 0) return;
    this.#isForAll ||=
      path === undefined || this.#failedPaths.add(shapeOf(path)).size >= Math.max(failures, 2);
    if (this.isOpen || this.#failedCallers.add(caller).size < failures) return;
    this.#nextTrial = Date.now() + resetMs;
    this.onChange(true);
  }
}

/** `/reports/7` and `/reports/8?year=2020` are one endpoint. A version such as `v2` is no identifier. */
function shapeOf(path: string): string {
  return pathOf(path)
    .split('/')
    .map((segment) => (/\d/.test(segment) && !/^v\d+$/.test(segment) ? '*' : segment))
    .join('/');
}
