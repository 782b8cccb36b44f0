import type { Visitor } from '../routing/visitor.js';
import type { Grant, Session } from './record.js';

/** Who gave a session its tokens: the API's own login, or an OpenID Connect provider. */
export interface Issuer {
  /** For the whole of a refresh. */
  readonly timeoutMs: number;
  /** Rejects with a Failure. Its status is 401 if the refresh token will never be taken again. */
  refresh(session: Session, visitor: Visitor): Promise<Grant>;
  /** Does nothing where the issuer offers no way. Rejects with a Failure. */
  revoke(session: Session, visitor: Visitor): Promise<void>;
}
