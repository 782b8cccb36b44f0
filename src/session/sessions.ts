import type { SessionConfig } from '../config/schema.js';
import { secretsOf } from '../config/session.js';
import { asFailure } from '../failure.js';
import type { Site } from '../page/site.js';
import type { Visitor } from '../routing/visitor.js';
import { failureFields } from '../telemetry/log.js';
import type { SessionEvent } from '../telemetry/meter.js';
import { ApiIssuer } from './api-issuer.js';
import { CookieStore } from './cookie-store.js';
import type { Issuer } from './issuer.js';
import { type Ledger, MemoryLedger } from './ledger.js';
import type { Provider } from './provider.js';
import type { Grant, Session } from './record.js';
import type { RedisLedger } from './redis-ledger.js';
import { type NoGrant, type Refreshed, Refresher } from './refresher.js';
import type { SessionStore } from './session-store.js';

// For the request's other headers and cookies.
const HEAD_ROOM_BYTES = 4096;
const MAX_COOKIE_BYTES = 40_000;

export interface SessionOptions {
  /** That of the workers' primary. */
  readonly ledger?: Ledger;
  /** The largest request head that the server takes. */
  readonly maxHeadBytes: number;
}

/** A site's sessions: where they are kept, and who refreshes their tokens. */
export class Sessions {
  readonly refresher: Refresher;
  readonly #apiIssuer: Issuer;

  private constructor(
    private readonly site: Site,
    readonly store: SessionStore,
    ledger: Ledger,
    readonly provider: Provider | undefined,
    private readonly redis?: RedisLedger,
  ) {
    this.refresher = new Refresher(store, ledger);
    this.#apiIssuer = new ApiIssuer(site.routing.tokenCalls, site.config.limits);
  }

  /** openid-client and ioredis take memory, so each is loaded only if it is configured. */
  static async start(site: Site, settings: SessionConfig, options: SessionOptions): Promise<Sessions> {
    const { log } = site.options;
    const secrets = secretsOf(settings);
    const lifeLeftMs = ({ startedAt }: { startedAt: number }): number =>
      startedAt + settings.maxAgeMs - Date.now();
    const provider = settings.oidc && new (await import('./provider.js')).Provider(settings.oidc, log);
    void provider?.warm();
    const redisUrl = settings.store === 'redis' ? site.config.cache.redis : undefined;
    if (redisUrl === undefined) {
      const { ledger = new MemoryLedger(), maxHeadBytes } = options;
      const maxBytes = Math.min(MAX_COOKIE_BYTES, maxHeadBytes - HEAD_ROOM_BYTES);
      return new Sessions(site, new CookieStore(secrets, lifeLeftMs, maxBytes, ledger), ledger, provider);
    }
    const redis = new (await import('./redis-ledger.js')).RedisLedger(redisUrl, log);
    const store = new (await import('./redis-store.js')).RedisStore(secrets, lifeLeftMs, redis);
    await redis.link.firstContact();
    return new Sessions(site, store, redis, provider, redis);
  }

  refresh(session: Session, visitor: Visitor): Promise<Refreshed> {
    const issuer = this.#issuerOf(session);
    if (!issuer) return Promise.resolve('refused');
    return this.refresher.refresh(session, {
      timeoutMs: issuer.timeoutMs,
      ask: () => this.#ask(issuer, session, visitor),
    });
  }

  /** It never rejects: the visitor is signed out here, whatever the issuer says. */
  async revoke(session: Session, visitor: Visitor): Promise<void> {
    try {
      await this.#issuerOf(session)?.revoke(session, visitor);
    } catch (error) {
      this.site.options.log.warn(
        failureFields(asFailure(error, 'source')),
        "a session's tokens could not be revoked",
      );
    }
  }

  count(event: SessionEvent): void {
    this.site.options.meter?.session(event);
  }

  async close(): Promise<void> {
    if (this.redis) await this.refresher.finish();
    this.redis?.link.close();
  }

  #issuerOf({ issuer }: Session): Issuer | undefined {
    return issuer === 'api' ? this.#apiIssuer : issuer === 'oidc' ? this.provider : undefined;
  }

  async #ask(issuer: Issuer, session: Session, visitor: Visitor): Promise<Grant | NoGrant> {
    try {
      const grant = await issuer.refresh(session, visitor);
      this.count('refreshed');
      return grant;
    } catch (error) {
      const failure = asFailure(error, 'source');
      const isRefused = failure.details.status === 401;
      this.count(isRefused ? 'refresh_refused' : 'refresh_failed');
      this.site.options.log[isRefused ? 'info' : 'warn'](
        failureFields(failure),
        'a token could not be refreshed',
      );
      return isRefused ? 'refused' : 'unavailable';
    }
  }
}
