// The workers share one ledger, so that a token is refreshed once whichever of them a browser's requests reach.
import type { Ledger } from '../session/ledger.js';
import type { LedgerAnswer, LedgerQuestion } from './workers-messages.js';

/** A worker's end. A worker ends with its primary, so every question is answered. */
export class PrimaryLedger implements Ledger {
  readonly #waiting = new Map<number, (answer: LedgerAnswer['answer']) => void>();
  #lastQuestion = 0;

  get(key: string): Promise<string | undefined> {
    return this.#ask({ key }) as Promise<string | undefined>;
  }

  set(key: string, value: string, lifetimeMs: number, only?: 'absent' | 'present'): Promise<boolean> {
    return this.#ask({ key, set: { value, lifetimeMs, only } }) as Promise<boolean>;
  }

  hear({ question, answer }: LedgerAnswer): void {
    this.#waiting.get(question)?.(answer);
    this.#waiting.delete(question);
  }

  #ask(asked: Omit<LedgerQuestion, 'question'>): Promise<LedgerAnswer['answer']> {
    return new Promise((resolve) => {
      const question = ++this.#lastQuestion;
      this.#waiting.set(question, resolve);
      process.send?.({ question, ...asked }, undefined, undefined, () => {});
    });
  }
}

/** The primary's end. */
export async function answerFrom(
  ledger: Ledger,
  { question, key, set }: LedgerQuestion,
): Promise<LedgerAnswer> {
  return {
    question,
    answer: await (set ? ledger.set(key, set.value, set.lifetimeMs, set.only) : ledger.get(key)),
  };
}
