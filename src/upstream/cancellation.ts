/** Ends the calls made for one request. An AbortSignal would do, at several times the cost per request. */
export class Cancellation {
  #listeners: (() => void)[] | undefined = [];

  get isCancelled(): boolean {
    return this.#listeners === undefined;
  }

  onCancel(listener: () => void): void {
    if (this.#listeners) this.#listeners.push(listener);
    else listener();
  }

  cancel(): void {
    const listeners = this.#listeners;
    this.#listeners = undefined;
    listeners?.forEach((listener) => listener());
  }
}
