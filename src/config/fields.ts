// The kinds of value that the configuration's keys take.
import { z } from 'zod';

// Beyond this a timer fires at once.
export const MAX_TIMER_MS = 2 ** 31 - 1;

// `${VAR}` always gives text, so numbers and switches are also read from text.
const fromDigits = (value: unknown): unknown =>
  typeof value === 'string' && /^\d+$/.test(value.trim()) ? Number(value) : value;
export const fromWord = (value: unknown): unknown =>
  value === 'true' ? true : value === 'false' ? false : value;
export const integer = (min: number, max = Number.MAX_SAFE_INTEGER) =>
  z.preprocess(fromDigits, z.int().min(min).max(max));
export const flag = z.preprocess(fromWord, z.boolean());
export const milliseconds = integer(1, MAX_TIMER_MS);
export const port = integer(0, 65535);
export const someText = z.string().min(1);
export const headerText = z.string().regex(/^[\t\x20-\x7e\x80-\xff]*$/, 'must be one line of Latin-1 text');

/** A section may be left out, or left empty as YAML does when its keys are commented out. */
export const section = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z.preprocess((value) => value ?? {}, z.strictObject(shape)).prefault({});

function isWebUrl(value: string): boolean {
  const url = URL.parse(value);
  return url !== null && /^https?:$/.test(url.protocol) && !url.username && !url.password;
}
export const webUrl = z
  .string()
  .refine(isWebUrl, 'must be an http:// or https:// URL with no user name or password');
