// What a request may hold. Clients show a message after its field's name: "title can't be blank".
import { z } from 'zod';
import { Refusal } from './refusal.js';

const BLANK = { error: "can't be blank", abort: true };
const string = z.string({ error: ({ input }) => (input == null ? BLANK.error : undefined) });
// Not trimmed: spaces count in a password, and at the start of Markdown.
const text = string.regex(/\S/, BLANK);
const line = text.trim().max(255, 'is too long (at most 255 characters)');
const clearable = string
  .trim()
  .transform((value) => value || null)
  .nullable();

const account = z.object({
  // A name is also a segment of its profile's URL.
  username: line.regex(/^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_ .@'-]*$/u),
  email: line.regex(/^[^\s@]+@[^\s@]+$/),
  password: text.min(8, 'is too short (at least 8 characters)'),
});
const article = z.object({
  title: line,
  description: text,
  body: text,
  tagList: z
    .array(string.trim())
    .transform((tags) => [...new Set(tags)].filter(Boolean))
    .optional(),
});

export const registration = z.object({ user: account });
export const credentials = z.object({ user: z.object({ email: line, password: text }) });
export const userChanges = z.object({ user: account.extend({ bio: clearable, image: clearable }).partial() });
export const newArticle = z.object({ article });
export const articleChanges = z.object({ article: article.partial() });
export const newComment = z.object({ comment: z.object({ body: text }) });

/** @param {number} least */
const count = (least) => z.coerce.number().int().min(least, `must be at least ${least}`);
export const paging = z.object({ limit: count(1).default(20), offset: count(0).default(0) });
export const filters = z.object({ tag: string, author: string, favorited: string }).partial();

/** @template T @param {z.ZodType<T>} schema @param {unknown} input @returns {T} */
export function read(schema, input) {
  const result = schema.safeParse(input, { error: () => 'is invalid' });
  if (result.success) return result.data;
  /** @type {Record<string, string[]>} */
  const errors = {};
  for (const { path, message } of result.error.issues) {
    errors[path.findLast((key) => typeof key === 'string') ?? 'body'] ??= [message];
  }
  throw new Refusal(422, errors);
}
