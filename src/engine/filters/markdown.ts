import { createRequire } from 'node:module';
import type { default as MarkdownItClass, Env, MarkdownIt, Token } from 'markdown-it';
import { isAllowedUrl } from '../languages/url.js';
import { bindArguments } from '../runtime/keywords.js';
import type { Run } from '../runtime/run.js';
import { ConvertedHtml, toNumber, toText } from '../runtime/values.js';

// With its lists and its place among the delimiters.
const TOKEN_BYTES = 320;
// The most that a character has been seen to take while one rule reads a long link or line.
const CHARACTER_BYTES = 64;
const CHARACTER_STEPS = 10;
const RULE_STEPS = 20;
// `"` becomes `&quot;`.
const MOST_ESCAPED = 6;

let parser: MarkdownIt | undefined;

/** Called when a template that uses the filter is compiled, so that other sites never load the library. */
export function loadMarkdown(): MarkdownIt {
  return (parser ??= createParser());
}

/** CommonMark with tables. Raw HTML stays text, and so does a link with a scheme that templates do not allow. */
export function markdown(run: Run, ...args: unknown[]): ConvertedHtml {
  const [value, topHeading] = bindArguments(args, ['value', 'topHeading']);
  const text = toText(run, value ?? '');
  const md = loadMarkdown();
  run.borrow(text.length * CHARACTER_BYTES);
  run.afford(text.length * CHARACTER_STEPS, 'Reading this Markdown');
  const env: Env = { run };
  const tokens = md.parse(text, env);
  // A long URL can be defined once and used thousands of times.
  run.borrow(charactersIn(tokens) * MOST_ESCAPED);
  for (const token of tokens) alignWithoutStyle(token);
  if (topHeading !== undefined) rankHeadings(tokens, toNumber(run, topHeading));
  // The library leaves these alone, but the text may end up between them, as after `striptags`.
  const html = md.renderer.render(tokens, md.options, env).replaceAll("'", '&#39;');
  run.reserve(html.length);
  return new ConvertedHtml(html);
}

function createParser(): MarkdownIt {
  const Parser = createRequire(import.meta.url)('markdown-it') as typeof MarkdownItClass;
  const md = new Parser('default', { html: false }).disable('strikethrough');
  md.validateLink = isAllowedUrl;

  // The library cannot be interrupted, so it pays as it goes: time for each place it looks at, memory for each token.
  const runOf = ({ env }: { env: Env }): Run => env.run as Run;
  const pay = (state: { env: Env }): boolean => (runOf(state).tick(RULE_STEPS), false);
  md.block.ruler.before('table', 'budget', pay, { alt: ['paragraph', 'reference', 'blockquote', 'list'] });
  md.inline.ruler.before('text', 'budget', pay);
  md.block.State = class extends Parser.StateBlock {
    override push(...args: Parameters<MarkdownIt['block']['State']['prototype']['push']>): Token {
      runOf(this).reserve(TOKEN_BYTES);
      return super.push(...args);
    }
  };
  md.inline.State = class extends Parser.StateInline {
    override push(...args: Parameters<MarkdownIt['inline']['State']['prototype']['push']>): Token {
      runOf(this).reserve(this.pending ? 2 * TOKEN_BYTES : TOKEN_BYTES);
      return super.push(...args);
    }
  };
  return md;
}

function charactersIn(tokens: readonly Token[]): number {
  let count = 0;
  for (const { attrs, children, content } of tokens) {
    count += children ? charactersIn(children) : content.length;
    for (const [, value] of attrs ?? []) count += String(value).length;
  }
  return count;
}

/** Fits an author's headings into the page's outline: they begin at level `top`, and skip none. */
function rankHeadings(tokens: readonly Token[], top: number): void {
  if (![1, 2, 3, 4, 5, 6].includes(top)) throw new TypeError('topHeading must be a level from 1 to 6');
  let enclosing: string[] = [];
  for (const token of tokens.filter(({ type }) => type.startsWith('heading_'))) {
    if (token.nesting === 1) enclosing = [...enclosing.filter((tag) => tag < token.tag), token.tag];
    token.tag = `h${Math.min(top + enclosing.length - 1, 6)}`;
  }
}

/** A strict Content-Security-Policy ignores `style`. */
function alignWithoutStyle(token: Token): void {
  const style = token.attrGet('style');
  if (style !== null) token.attrs = [['align', String(style).replace('text-align:', '')]];
}
