// Documents mark no foreign key, so `project_id` finds `/projects` by its words.
const IRREGULAR = new Map(
  Object.entries({
    people: 'person',
    children: 'child',
    men: 'man',
    women: 'woman',
    series: 'series',
    species: 'species',
    news: 'news',
    movies: 'movie',
    cookies: 'cookie',
    caches: 'cache',
    shelves: 'shelf',
    leaves: 'leaf',
    indices: 'index',
    analyses: 'analysis',
    quizzes: 'quiz',
    menus: 'menu',
    skus: 'sku',
    apis: 'api',
  }),
);

/** `projectID`, `project_id` and `project-id` are all `project` and `id`. */
export function wordsIn(name: string): string[] {
  return name
    .replace(/(\p{Ll}|\d)(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .split(/[^\p{L}\d]+/u)
    .filter(Boolean);
}

/** Of an English word in lower case. Any other stays as it is, or loses an s. */
export function singular(word: string): string {
  const irregular = IRREGULAR.get(word);
  if (irregular !== undefined) return irregular;
  if (/..ies$/.test(word)) return `${word.slice(0, -3)}y`;
  if (/(?:ss|x|ch|sh|[^aeo]us|alias)es$/.test(word)) return word.slice(0, -2);
  return /[^siu]s$/.test(word) ? word.slice(0, -1) : word;
}

/** What one of the things under a name is called: `line_items` gives `line item`. */
export function nounOf(words: readonly string[]): string {
  return [...words.slice(0, -1), ...words.slice(-1).map(singular)].join(' ');
}

/** Equal for names that differ only in how their words are joined. */
export function spelling(name: string): string {
  return name.toLowerCase().replace(/[_-]/g, '');
}
