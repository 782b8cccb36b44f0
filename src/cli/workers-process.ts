import cluster from 'node:cluster';
import { ConfigError } from '../config/problems.js';
import {
  AWAKE,
  type FromPrimary,
  type FromWorker,
  type Order,
  type Question,
  type ToPrimary,
  type ToWorker,
} from './workers-messages.js';

/** The primary's end of one worker. */
export class WorkerProcess {
  /** Resolves with its signal or exit code. */
  readonly ended: Promise<string>;
  isServing = false;
  readonly #worker = cluster.fork();
  readonly #waiting = new Map<number, (message: FromWorker) => void>();
  readonly #awake: Promise<unknown>;
  #lastId = AWAKE;
  #ending: string | undefined;

  constructor(answerTo: (asked: Question) => Promise<FromPrimary['answer']>) {
    this.#awake = this.#answerTo(AWAKE).catch(() => {});
    this.#worker.on('message', (message: FromWorker | ToPrimary) => {
      if ('id' in message) return this.#waiting.get(message.id)?.(message);
      const { question, asked } = message;
      void answerTo(asked).then((answer) => this.#worker.send({ question, answer }, () => {}));
    });
    this.ended = new Promise<string>((resolve) => {
      this.#worker.on('exit', (code, signal) => resolve(signal ?? `exit code ${code}`));
      // A message to a dying worker is an error too, but then its exit follows.
      this.#worker.on('error', (error) => this.pid === undefined && resolve(error.message));
    }).then((ending) => {
      this.#ending = ending;
      for (const [id, settle] of this.#waiting) settle({ id });
      return ending;
    });
  }

  get id(): number {
    return this.#worker.id;
  }

  get pid(): number | undefined {
    return this.#worker.process.pid;
  }

  /** Rejects if the worker refuses, or ends first. */
  async ask<T>(order: Order): Promise<T> {
    await this.#awake;
    const message: ToWorker = { id: ++this.#lastId, order };
    this.#worker.send(message, () => {});
    return this.#answerTo(message.id) as Promise<T>;
  }

  kill(): void {
    this.#worker.process.kill('SIGKILL');
  }

  async #answerTo(id: number): Promise<unknown> {
    const answer = this.#ending
      ? undefined
      : await new Promise<FromWorker>((settle) => this.#waiting.set(id, settle));
    this.#waiting.delete(id);
    if (answer?.problems) throw new ConfigError(answer.problems);
    if (this.#ending) throw new Error(`A worker ended with ${this.#ending}`);
    return answer?.result;
  }
}
