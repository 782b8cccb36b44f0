import { hash } from 'node:crypto';
import type { Jar } from './jar.js';
import type { Session } from './record.js';
import { Seal } from './seal.js';

/** Where sessions are kept. Any method may reject with a Failure, which is a 503 if the store is out of reach. */
export interface SessionStore {
  /** If so, a refresh is lost unless the reply can still set a cookie. */
  readonly isInCookie: boolean;
  find(jar: Jar): Promise<Session | undefined>;
  add(session: Session, jar: Jar): Promise<void>;
  /** The session as it now is; `undefined` if it has been ended. */
  latest(session: Session): Promise<Session | undefined>;
  /** Once for each refresh. Gives false if the session has been ended meanwhile. */
  update(session: Session): Promise<boolean>;
  /** For each request that has waited for a refresh. */
  handOver(session: Session, jar: Jar): Promise<void>;
  /** For every copy of its cookie, as far as the store can see to that. */
  end(session: Session): Promise<void>;
}

/** A session's name outside its cookie, which gives nothing of the id away. */
export function publicNameOf(id: string): string {
  return hash('sha256', id, 'base64url');
}

/** For a session that is kept outside its cookie: only who has the cookie can open it, whatever the site's secret. */
export function ownSealOf(id: string): Seal<Session> {
  return new Seal([id], 'stored');
}
