import type { Failure } from '../../failure.js';
import { isLoopback } from '../../formats/url.js';
import { Jar } from '../../session/jar.js';
import { hasExpired, type Session } from '../../session/record.js';
import { clearSessionCookies } from '../../session/session-cookie.js';
import type { Sessions } from '../../session/sessions.js';
import { SignedIn } from '../../session/signed-in.js';
import type { Visit } from '../request/visit.js';
import { signedOutHeaders } from '../response/headers.js';
import { setHeaders, setSessionCookies } from '../response/send.js';

/** Whether the visitor of one request is signed in, and the ways in which that changes. */
export class Stay {
  readonly jar: Jar;
  /** The visitor has a session's cookie, and the store could not say what is behind it. */
  storeFailure: Failure | undefined;
  #signedIn: SignedIn | undefined;

  constructor(
    readonly visit: Visit,
    readonly sessions: Sessions,
  ) {
    this.jar = new Jar(visit.request.headers.cookie, visit.visitor.entrance, (lines) => {
      visit.isPersonal = true;
      setSessionCookies(visit.reply, lines);
    });
  }

  /** `undefined` for a guest. */
  get signedIn(): SignedIn | undefined {
    return this.#signedIn;
  }

  /** Takes up the session of the request's cookie, with a token that is fit for use. */
  async resume(): Promise<void> {
    try {
      const session = await this.sessions.store.find(this.jar);
      if ((session?.prefix ?? '') === this.visit.visitor.entrance.prefix) this.hold(session);
    } catch (error) {
      this.sessions.count('store_failed');
      this.storeFailure = error as Failure;
      this.visit.isPersonal = true;
    }
    const signedIn = this.#signedIn;
    await signedIn?.refreshIfDue();
    if (signedIn?.refresh === 'refused' && hasExpired(signedIn.session)) await this.lapse();
  }

  hold(session: Session | undefined): void {
    const { visit } = this;
    this.#signedIn = session && new SignedIn(session, this.sessions, this.jar, visit.visitor);
    visit.visitor.identity = this.#signedIn;
    visit.isPersonal ||= session !== undefined;
  }

  /** The session before it ends, so that a cookie which someone has planted or copied is of no use. */
  async begin(made: Session): Promise<void> {
    const { sessions, visit } = this;
    const { protocol, host, prefix } = visit.visitor.entrance;
    const session = { ...made, prefix: prefix || undefined };
    const earlier = await this.#own();
    await sessions.store.add(session, this.jar);
    this.hold(session);
    if (earlier) await sessions.store.end(earlier);
    if (protocol === 'https' || isLoopback(URL.parse(`http://${host}`)?.hostname ?? '')) return;
    visit.site.warnOccasionally(
      {},
      'a session cookie was set without Secure: set server.publicUrl to the https:// URL',
    );
  }

  /** Signs out. Gives the session that has ended. */
  async end(): Promise<Session | undefined> {
    if (this.storeFailure) throw this.storeFailure;
    const { sessions, visit } = this;
    const session = await this.#own();
    if (session) await sessions.store.end(session);
    clearSessionCookies(this.jar);
    this.hold(undefined);
    if (!session) return undefined;
    setHeaders(visit.reply, signedOutHeaders());
    sessions.count('signed_out');
    await sessions.revoke(session, visit.visitor);
    return session;
  }

  /** Its tokens are no longer taken. In a cookie only this copy ends: another replica may just have refreshed it. */
  async lapse(): Promise<void> {
    const { store } = this.sessions;
    const session = await this.#own();
    const latest = session && (await store.latest(session));
    // A slow request may hold one that has been refreshed since, or has left its cookie's name to a new sign-in.
    if (latest && latest.revision <= session.revision) {
      if (!store.isInCookie) await store.end(session);
      clearSessionCookies(this.jar);
    }
    this.hold(undefined);
  }

  /** The session once no refresh can change it any more, unless it is the host application's. */
  async #own(): Promise<Session | undefined> {
    await this.#signedIn?.settle();
    const session = this.#signedIn?.session;
    return session?.issuer === 'host' ? undefined : session;
  }
}
