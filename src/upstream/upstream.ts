import type { Config, UpstreamConfig } from '../config/schema.js';
import { asFailure, Failure } from '../failure.js';
import { withoutLastSlash } from '../formats/url.js';
import type { Log } from '../telemetry/log.js';
import type { Meter } from '../telemetry/meter.js';
import type { ByteBudget } from './byte-budget.js';
import type { SizeLimit } from './decompress.js';
import type { Answer, Call } from './exchange.js';
import { Host, readTls, type TlsIdentity } from './host.js';

/** One resource of one upstream, under each of its names. */
export interface Target {
  readonly upstream: Upstream;
  /** Its absolute URL on the API. */
  readonly url: string;
  /** The path and query that the API is sent. */
  readonly path: string;
  /** The path and query that lead to it through Viewgate, without the entrance's prefix. */
  readonly browserPath: string;
  /** A route's `api` named it, so the browser asked for something else. */
  readonly isAddressed?: boolean;
}

/** What may answer a call in an API's place. */
export interface CallCache {
  send(upstream: Upstream, call: Call): Promise<Answer>;
}

/** One configured API. */
export class Upstream {
  readonly origin: string;
  /** Like `mount`, it has no last slash, so the root is `''`. */
  readonly basePath: string;
  readonly mount: string;
  /** `config.headers`, by lower-case name. */
  readonly ownHeaders: Readonly<Record<string, string>>;
  readonly replyLimit: SizeLimit;
  readonly tls: TlsIdentity;
  readonly host: Host;

  constructor(
    readonly name: string,
    readonly config: UpstreamConfig,
    { limits, breaker }: Config,
    log: Log,
    private readonly meter: Meter | undefined,
    budget: ByteBudget,
    readonly cache?: CallCache,
  ) {
    const url = new URL(config.url);
    this.origin = url.origin;
    this.basePath = withoutLastSlash(url.pathname);
    this.mount = withoutLastSlash(config.mount);
    this.ownHeaders = Object.fromEntries(
      Object.entries(config.headers).map(([header, value]) => [header.toLowerCase(), value]),
    );
    this.replyLimit = { bytes: limits.replyBytes, name: 'limits.replyBytes', budget };
    this.tls = readTls(config.tls);
    this.host = new Host(this.origin, this.tls, breaker, log);
  }

  /** Rejects with a Failure that has the status for the browser. */
  send(call: Call): Promise<Answer> {
    return this.cache && call.cache ? this.cache.send(this, call) : this.ask(call);
  }

  /** The same, of the API itself. */
  async ask(call: Call): Promise<Answer> {
    const started = this.meter ? performance.now() : 0;
    try {
      const answer = await this.host.send(call);
      this.meter?.apiCall(this.name, answer.status, performance.now() - started);
      return answer;
    } catch (error) {
      const { kind, message, details } = asFailure(error, 'fetch');
      this.meter?.apiCall(this.name, kind, performance.now() - started);
      throw new Failure(kind, message, { status: kind === 'timeout' ? 504 : 502, ...details });
    }
  }
}
