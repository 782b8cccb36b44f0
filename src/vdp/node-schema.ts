import { z } from 'zod';

const DAY_SECONDS = 86_400;
const text = z.string().min(1, 'must not be empty');

/** The members of one descriptor node: VDP's own (0.2 section 3.9), then Viewgate's. */
export const nodeSchema = z.object({
  template: text.optional().describe('The template: a URL, an identifier or a local file'),
  descriptor: text.optional().describe('In a slot: the URL of a descriptor to use instead'),
  type: text.optional().describe("A hint at the template's media type"),
  integrity: text.optional().describe("Subresource Integrity of the template's bytes"),
  slots: z.unknown().optional().describe('A descriptor, or a list of them, for each slot name'),
  transform: z.unknown().optional().describe("Turns the reply's data into the template's model"),
  'x-source': text.optional().describe("The address of this node's data: a URI template, or Nunjucks"),
  'x-timeout': z
    .number()
    .positive()
    .max(DAY_SECONDS * 1000)
    .optional()
    .describe('Milliseconds for that source'),
  'x-fallback': z.unknown().optional().describe('A descriptor to render when this node fails'),
  'x-load': z.enum(['inline', 'stream', 'lazy']).optional().describe('When the slot reaches the browser'),
  'x-refresh': z
    .number()
    .positive()
    .max(DAY_SECONDS)
    .optional()
    .describe('Seconds between reloads of the slot'),
});

export type NodeMembers = z.output<typeof nodeSchema>;
