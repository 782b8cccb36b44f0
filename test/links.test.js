import { existsSync, readdirSync, readFileSync } from 'node:fs';
import MarkdownIt from 'markdown-it';
import { expect, it } from 'vitest';

const ROOT = new URL('../', import.meta.url);
const FRONT_PAGE = 'docs/README.md';
const MANUAL = readdirSync(new URL('docs', ROOT), { recursive: true })
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name.replaceAll('\\', '/')}`);

const tokensOf = (file) => new MarkdownIt({ html: true }).parse(readFileSync(file, 'utf8'), {});

/** Where a page's relative links and images lead, those in HTML included. */
function linksOf(page) {
  const file = new URL(page, ROOT);
  return tokensOf(file)
    .flatMap((token) => [token, ...(token.children ?? [])])
    .flatMap((token) =>
      token.type.startsWith('html_')
        ? [...token.content.matchAll(/(?:href|src)="(.*?)"/g)].map(([, url]) => url)
        : (token.attrGet('href') ?? token.attrGet('src') ?? []),
    )
    .map((url) => new URL(url, file))
    .filter(({ protocol }) => protocol === 'file:');
}

/** The anchors that GitHub gives to a file's headings. */
function anchorsOf(file) {
  return tokensOf(file)
    .filter((_, index, tokens) => tokens[index - 1]?.type === 'heading_open')
    .map(({ children }) => children.map(({ content }) => content).join(''))
    .map(
      (heading) =>
        `#${heading
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-')}`,
    );
}

it.each(['README.md', 'examples/conduit/README.md', ...MANUAL])(
  'every link of %s leads to a file, and to a heading that it has',
  (page) => {
    const isBroken = (url) => !existsSync(url) || (url.hash !== '' && !anchorsOf(url).includes(url.hash));
    expect(linksOf(page).filter(isBroken).map(String)).toEqual([]);
  },
);

it(`${FRONT_PAGE} lists every page of the manual`, () => {
  const listed = linksOf(FRONT_PAGE).map(String);
  expect(MANUAL.filter((page) => !listed.includes(new URL(page, ROOT).href))).toEqual([FRONT_PAGE]);
});
