import { maxHeaderSize } from 'node:http';
import { createSecureContext, rootCertificates, type SecureContext } from 'node:tls';
import { type Dispatcher, Pool } from 'undici';
import type { Config, TlsFiles } from '../config/schema.js';
import { readPem } from '../config/tls-files.js';
import { asFailure, Failure } from '../failure.js';
import type { Log } from '../telemetry/log.js';
import { isSmall, nextBatch } from './batch.js';
import { Breaker } from './breaker.js';
import { connector } from './connector.js';
import { decompress } from './decompress.js';
import { type Answer, type Call, exchange, withoutBody } from './exchange.js';

// Room for as many cookies as a browser could send back.
const MAX_HEAD_BYTES = 128 * 1024;

/** `TlsFiles`, loaded once: parsing every root certificate for each connection would stall the process. */
export interface TlsIdentity {
  readonly secureContext?: SecureContext;
}

export function readTls(files: TlsFiles | undefined): TlsIdentity {
  if (!files) return {};
  const [ca, cert, key] = [files.ca, files.cert, files.key].map((file) => file && readPem(file));
  return { secureContext: createSecureContext({ ca: ca && [...rootCertificates, ca], cert, key }) };
}

/** One origin: its connections and its circuit breaker. */
export class Host {
  readonly breaker: Breaker;
  readonly #pool: Dispatcher;

  constructor(
    readonly origin: string,
    tls: TlsIdentity,
    breaker: Config['breaker'],
    log: Log,
  ) {
    // Each call has a deadline of its own, and an event stream may be silent for as long as it likes.
    this.#pool = new Pool(origin, {
      connect: connector(tls),
      headersTimeout: 0,
      bodyTimeout: 0,
      maxHeaderSize: Math.max(maxHeaderSize, MAX_HEAD_BYTES),
    });
    this.breaker = new Breaker(breaker, (isOpen) => {
      if (isOpen) log.warn({ origin }, 'circuit breaker opened');
      else log.info({ origin }, 'circuit breaker closed');
    });
  }

  /** An answer that is read comes decompressed. Rejects with a Failure that names the URL. */
  async send(call: Call): Promise<Answer> {
    try {
      if (!this.breaker.admits(call.path))
        throw new Failure('breaker', 'Not called: the host has kept failing');
      const answer = await exchange(this.#pool, this.origin, call);
      const { status, headers, body } = answer;
      // A host that says when to come back is managing its own load.
      if (status >= 502 && status <= 504 && !headers['retry-after'])
        this.breaker.failed(call.caller, call.path);
      else this.breaker.succeeded();
      if (isSmall(answer)) await nextBatch();
      const coding = headers['content-encoding'];
      if (!coding || !answer.wasRead || !Buffer.isBuffer(body) || body.length === 0) return answer;
      return await decompress(body, coding, call).then(
        (decoded) => ({ ...answer, body: decoded }),
        (error: unknown) => (status >= 400 ? withoutBody(answer) : Promise.reject(error)),
      );
    } catch (error) {
      const { kind, message, details } = asFailure(error, 'fetch');
      if (kind === 'fetch' || kind === 'timeout')
        this.breaker.failed(call.caller, details.wasUnreached ? undefined : call.path);
      throw new Failure(kind, message, { ...details, url: this.origin + call.path });
    }
  }

  close(): Promise<void> {
    return this.#pool.destroy();
  }
}
