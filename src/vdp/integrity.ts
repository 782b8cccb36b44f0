import { createHash } from 'node:crypto';

const STRONGEST_FIRST = ['sha512', 'sha384', 'sha256'];

/**
 * Subresource Integrity: one digest of the strongest algorithm named must match. Unlike a browser, this refuses
 * metadata with no algorithm that it knows, since its author meant the template to be checked.
 */
export function matchesIntegrity(bytes: Buffer, metadata: string): boolean {
  const digests = [...metadata.matchAll(/(?:^|\s)(sha\d+)-([\w+/-]+)/gi)];
  for (const algorithm of STRONGEST_FIRST) {
    const expected = digests.filter(([, name]) => name?.toLowerCase() === algorithm);
    if (expected.length === 0) continue;
    const actual = createHash(algorithm).update(bytes).digest();
    return expected.some(([, , digest = '']) => actual.equals(Buffer.from(digest, 'base64')));
  }
  return false;
}
