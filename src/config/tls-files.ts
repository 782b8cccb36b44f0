import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { decodeText } from '../formats/text.js';
import type { ConfigProblem, KeyPath } from './problems.js';
import type { TlsFiles } from './schema.js';

const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^]*?-----END CERTIFICATE-----/g;

export function readPem(file: string): string {
  return decodeText(readFileSync(file));
}

/** Node would ignore a bad `ca`, and complain of the others only once a page needs them. */
export function checkTlsFiles(files: TlsFiles, at: KeyPath): ConfigProblem[] {
  const problems: ConfigProblem[] = [];
  function parse<T>(name: keyof TlsFiles, expected: string, read: (pem: string) => T): T | undefined {
    const file = files[name];
    try {
      return file === undefined ? undefined : read(readPem(file));
    } catch (error) {
      const isLocked = (error as NodeJS.ErrnoException).code === 'EACCES';
      const message = isLocked ? `${file} may not be read by this user` : `${file} is not ${expected}`;
      problems.push({ key: [...at, name], message });
      return undefined;
    }
  }
  parse('ca', 'a certificate in PEM form', readChain);
  const certificate = parse('cert', 'a certificate in PEM form', readChain);
  const key = parse('key', 'a private key in PEM form with no passphrase', (pem) =>
    createPrivateKey({ key: pem, passphrase: '' }),
  );
  if (certificate && key && !certificate.checkPrivateKey(key)) {
    problems.push({ key: [...at, 'key'], message: `${files.key} is not the key of ${files.cert}` });
  }
  return problems;
}

/** Gives the first certificate, and throws if there is none or any is broken. */
function readChain(pem: string): X509Certificate | undefined {
  return (pem.match(CERTIFICATE) ?? ['']).map((block) => new X509Certificate(block))[0];
}
