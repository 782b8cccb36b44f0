import type { Config } from '../config/schema.js';

/** Stops calling a host that keeps failing, and lets one call through now and then to see if it is back. */
export class Breaker {
  // Counted by caller, so that one page with many failing sources cannot open it alone.
  readonly #failedCallers = new Set<string>();
  #nextTrial: number | undefined;

  constructor(
    private readonly settings: Config['breaker'],
    private readonly onChange: (isOpen: boolean) => void,
  ) {}

  get isOpen(): boolean {
    return this.#nextTrial !== undefined;
  }

  admits(): boolean {
    if (this.#nextTrial === undefined) return true;
    if (Date.now() < this.#nextTrial) return false;
    this.#nextTrial = Date.now() + this.settings.resetMs;
    return true;
  }

  succeeded(): void {
    if (this.#failedCallers.size === 0) return;
    this.#failedCallers.clear();
    if (!this.isOpen) return;
    this.#nextTrial = undefined;
    this.onChange(false);
  }

  failed(caller: string): void {
    const { failures, resetMs } = this.settings;
    if (failures === 0 || this.isOpen || this.#failedCallers.add(caller).size < failures) return;
    this.#nextTrial = Date.now() + resetMs;
    this.onChange(true);
  }
}
