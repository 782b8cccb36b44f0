interface Book {
  id: number;
  title: string;
  author: string;
  year: number;
  onShelf: boolean;
  /** The profile hides it. */
  purchasePrice: number;
  /** The profile does not list it. */
  lastBorrower: string;
}

const TITLES = [
  ['Frankenstein', 'Mary Shelley', 1818],
  ['Moby-Dick', 'Herman Melville', 1851],
  ['Middlemarch', 'George Eliot', 1871],
  ['Anna Karenina', 'Leo Tolstoy', 1878],
  ['The Time Machine', 'H. G. Wells', 1895],
  ['Kokoro', 'Natsume Sōseki', 1914],
] as const;

export const BOOKS: readonly Book[] = TITLES.map(([title, author, year], index) => ({
  id: index + 1,
  title,
  author,
  year,
  onShelf: index % 3 !== 1,
  purchasePrice: 11.95 + index,
  lastBorrower: `card-${7310 + index}`,
}));

export const PROFILE = {
  book: {
    id: { render: 'none' },
    cover: { prompt: 'Cover', render: 'embedded' },
    title: { prompt: 'Title' },
    author: { prompt: 'Written by', render: 'text' },
    year: { prompt: 'First published' },
    onShelf: { prompt: 'On the shelf' },
    catalogue: { prompt: 'Catalogue', render: 'link' },
    purchasePrice: { prompt: 'Purchase price', render: 'none' },
  },
};

export function coverOf({ id, title }: Book): string {
  return `<svg xmlns="http://www.w3.org/2000/svg" width="120" height="168" viewBox="0 0 120 168">
<rect width="120" height="168" fill="hsl(${id * 57} 42% 36%)"/><rect width="9" height="168" opacity=".25"/>
<rect x="22" y="16" width="84" height="136" fill="none" stroke="#fff" opacity=".5"/>
<text x="64" y="104" fill="#fff" font-family="serif" font-size="60" text-anchor="middle">${title.charAt(0)}</text>
</svg>`;
}
