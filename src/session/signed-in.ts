import type { Headers } from '../formats/headers.js';
import type { Json } from '../formats/json.js';
import { getsToken } from '../routing/access.js';
import type { Identity, Visitor } from '../routing/visitor.js';
import { type Answer, type Call, isSafeMethod } from '../upstream/exchange.js';
import type { Upstream } from '../upstream/upstream.js';
import type { Jar } from './jar.js';
import { hasTokens, maskedAnswer } from './masking.js';
import { isAboutToExpire, type Session } from './record.js';
import type { NoGrant } from './refresher.js';
import type { Sessions } from './sessions.js';
import { headerWithTokens } from './tokens.js';

/** One request's hold on its session. Its calls share one refresh, whichever of them need it. */
export class SignedIn implements Identity {
  /** What came of that refresh. */
  refresh: NoGrant | 'done' | undefined;
  /** A write was refused for its token, and there is now a better one. */
  hasWriteToRepeat = false;
  #refreshing: Promise<void> | undefined;
  #isSettled = false;

  constructor(
    public session: Session,
    private readonly sessions: Sessions,
    private readonly jar: Jar,
    private readonly visitor: Visitor,
  ) {}

  get user(): Json {
    return this.session.user;
  }

  /** Before any call, since a write cannot be tried twice. */
  refreshIfDue(): Promise<void> | undefined {
    return this.#isDue(this.session) ? this.#replaceAgain() : undefined;
  }

  /** Takes up a refresh that another request has made meanwhile. Gives false if the session has been ended. */
  async catchUp(): Promise<boolean> {
    const { refresher, store } = this.sessions;
    if (this.session.issuer === 'host') return true;
    if (await refresher.hasBegun(this.session)) await this.#replaceAgain();
    return (await store.latest(this.session)) !== undefined;
  }

  tokenHeaderFor(upstream: Upstream): Headers | undefined {
    const { session } = this;
    if (session.token === undefined || !getsToken(upstream)) return undefined;
    return headerWithTokens(upstream.config.authorization ?? '', { token: session.token });
  }

  async send(upstream: Upstream, call: Call): Promise<Answer> {
    const [used, header] = [this.session, this.tokenHeaderFor(upstream)];
    Object.assign(call.headers, header);
    const token = header && upstream.cache && { isIn: (answer: Answer) => hasTokens(answer, used) };
    const answer = await upstream.send(token ? { ...call, token } : call);
    if (!header) return answer;
    if (call.givesTokens && answer.status < 300) return answer;
    if (answer.status === 401) await this.#replace(used);
    if (answer.status !== 401 || this.session === used) return maskedAnswer(answer, used);
    if (!isSafeMethod(call.method) || call.body !== undefined) {
      this.hasWriteToRepeat = true;
      return maskedAnswer(answer, used);
    }
    if (!Buffer.isBuffer(answer.body)) answer.body.destroy();
    return this.send(upstream, call);
  }

  masked(body: Buffer): Buffer {
    return maskedAnswer({ status: 200, headers: {}, body, wasRead: true }, this.session).body as Buffer;
  }

  settle(): Promise<unknown> | undefined {
    if (!this.sessions.store.isInCookie) return undefined;
    this.#isSettled = true;
    return this.#refreshing?.catch(() => {});
  }

  #isDue(session: Session): boolean {
    return (
      session.refreshToken !== undefined &&
      (isAboutToExpire(session) || this.sessions.refresher.isSpent(session))
    );
  }

  #replaceAgain(): Promise<void> | undefined {
    if (this.refresh === 'done') this.refresh = undefined;
    return this.#replace(this.session);
  }

  /** Resolves once `session` is the best that can be had. */
  #replace(used: Session): Promise<void> | undefined {
    const mayBegin = this.session === used && used.refreshToken !== undefined && this.refresh === undefined;
    if (this.#refreshing || !mayBegin) return this.#refreshing;
    if (this.#isSettled) this.sessions.refresher.markSpent(used);
    else this.#refreshing = this.#refresh().finally(() => (this.#refreshing = undefined));
    return this.#refreshing;
  }

  /** The cookie may be several refreshes behind, if their replies never reached the browser. */
  async #refresh(): Promise<void> {
    let latest = this.session;
    do {
      const outcome = await this.sessions.refresh(latest, this.visitor);
      if (typeof outcome === 'string') this.refresh = outcome;
      else {
        latest = outcome.session;
        if (!outcome.isRemembered) this.refresh = 'done';
      }
    } while (this.refresh === undefined && this.#isDue(latest));
    if (latest === this.session) return;
    await this.sessions.store.handOver(latest, this.jar);
    this.session = latest;
  }
}
