/** For bytes that are to be kept. They may be a slice of a much larger socket buffer, which would be kept with them. */
export function ownCopy(bytes: Buffer): Buffer {
  return Buffer.from(new Uint8Array(bytes).buffer);
}
