import { hkdfSync } from 'node:crypto';
import { compactDecrypt } from 'jose/jwe/compact/decrypt';
import { CompactEncrypt } from 'jose/jwe/compact/encrypt';
import { readRecord, writeRecord } from './record.js';

const HEADER = { alg: 'dir', enc: 'A256GCM' };
const ONLY_OURS = { keyManagementAlgorithms: [HEADER.alg], contentEncryptionAlgorithms: [HEADER.enc] };
const KEY_BYTES = 32;

export interface Unsealed<Stored> {
  readonly record: Stored;
  /** A secret other than the first opened it. */
  readonly isOld: boolean;
}

/** Records as JSON Web Encryption (RFC 7516). Each purpose has keys of its own, so one record cannot pass for another. */
export class Seal<Stored extends object> {
  readonly #keys: readonly Uint8Array[];

  constructor(secrets: readonly string[], purpose: 'session' | 'ticket' | 'stored' | 'login') {
    this.#keys = secrets.map(
      (secret) => new Uint8Array(hkdfSync('sha256', secret, '', `viewgate ${purpose}`, KEY_BYTES)),
    );
  }

  close(record: Stored): Promise<string> {
    const [key = new Uint8Array()] = this.#keys;
    return new CompactEncrypt(Buffer.from(writeRecord(record))).setProtectedHeader(HEADER).encrypt(key);
  }

  /** `undefined` for whatever is forged, cut or another site's. */
  async open(sealed: string): Promise<Unsealed<Stored> | undefined> {
    for (const [index, key] of this.#keys.entries()) {
      const opened = await compactDecrypt(sealed, key, ONLY_OURS).catch(() => undefined);
      const record = opened && readRecord<Stored>(Buffer.from(opened.plaintext).toString());
      if (record) return { record, isOld: index > 0 };
    }
    return undefined;
  }
}
