import { isAscii, isUtf8, transcode } from 'node:buffer';

// Windows-1252 from 0x80 to 0x9f, where it differs from Latin-1. Some Node releases decode it as Latin-1.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
// Transcoding makes two copies of twice the size, and for more than this the fresh memory costs more than it saves.
const MAX_TRANSCODED_BYTES = 512 * 1024;

/**
 * Text from bytes. A byte-order mark wins over `charset`. Without either it is UTF-8, unless the bytes can only be
 * UTF-16 or an older Western encoding.
 */
export function decodeText(bytes: Buffer, charset?: string): string {
  const encoding = markedEncoding(bytes) ?? knownEncoding(charset) ?? guessedEncoding(bytes);
  if (encoding === 'utf-8') return decodeUtf8(bytes);
  if (encoding !== 'windows-1252') return new TextDecoder(encoding).decode(bytes);
  return bytes
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (char) => WINDOWS_1252.charAt(char.charCodeAt(0) - 0x80));
}

function decodeUtf8(bytes: Buffer): string {
  if (isAscii(bytes)) return bytes.toString('latin1');
  // Several times faster than V8's own decoder, but only for valid input.
  const text =
    bytes.length <= MAX_TRANSCODED_BYTES && isUtf8(bytes)
      ? transcode(bytes, 'utf8', 'utf16le').toString('utf16le')
      : bytes.toString();
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

function markedEncoding(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return 'utf-8';
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  return undefined;
}

function knownEncoding(label: string | undefined): string | undefined {
  if (label === undefined) return undefined;
  if (label === 'utf-8' || label === 'UTF-8') return 'utf-8';
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

function guessedEncoding(bytes: Buffer): string {
  if (bytes.length >= 2 && (bytes[0] === 0) !== (bytes[1] === 0)) {
    return bytes[0] === 0 ? 'utf-16be' : 'utf-16le';
  }
  if (isUtf8(bytes)) return 'utf-8';
  // One bad byte among real UTF-8 sequences is damage, not another encoding.
  return /[^\0-\x7f\ufffd]/.test(bytes.toString()) ? 'utf-8' : 'windows-1252';
}
