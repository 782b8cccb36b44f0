// What workers ask of their primary. They share one ledger, so that a token is refreshed once whichever of them a
// browser's requests reach, and through it each tells the others of its writes.
import type { Drop } from '../replies/drop.js';
import type { Ledger } from '../session/ledger.js';
import type { FromPrimary, Question, ToPrimary } from './workers-messages.js';

/** A worker's end. A worker ends with its primary, so every question is answered. */
export class Primary implements Ledger {
  readonly #waiting = new Map<number, (answer: FromPrimary['answer']) => void>();
  #lastQuestion = 0;

  get(key: string): Promise<string | undefined> {
    return this.#ask({ kind: 'get', key }) as Promise<string | undefined>;
  }

  set(key: string, value: string, lifetimeMs: number, only?: 'absent' | 'present'): Promise<boolean> {
    return this.#ask({ kind: 'set', key, value, lifetimeMs, only }) as Promise<boolean>;
  }

  /** Resolves once the other workers have carried it out. */
  tellSiblings(drop: Drop): Promise<unknown> {
    return this.#ask({ kind: 'drop', drop });
  }

  hear({ question, answer }: FromPrimary): void {
    this.#waiting.get(question)?.(answer);
    this.#waiting.delete(question);
  }

  #ask(asked: Question): Promise<FromPrimary['answer']> {
    return new Promise((resolve) => {
      const message: ToPrimary = { question: ++this.#lastQuestion, asked };
      this.#waiting.set(message.question, resolve);
      process.send?.(message, undefined, undefined, () => {});
    });
  }
}
