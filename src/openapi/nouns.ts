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
    criteria: 'criterion',
    indices: 'index',
    vertices: 'vertex',
    matrices: 'matrix',
    quizzes: 'quiz',
    lives: 'life',
  }),
);

// Each ending with what replaces it. The first that fits counts.
const ENDINGS: readonly (readonly [RegExp, string])[] = [
  [
    /(movie|cookie|calorie|zombie|selfie|smoothie|hoodie|cache|niche|menu|sku|cpu|api|wiki|taxi|emoji)s$/,
    '$1',
  ],
  [/(shoe|canoe|oboe|^(?:[dfhjrtw]|[afs]l)oe)s$/, '$1'],
  [/(el|[ch]al|wol|lea|loa|thie|scar)ves$/, '$1f'],
  [/(kni|wi)ves$/, '$1fe'],
  [/(analys|diagnos|thes|^cris)es$/, '$1is'],
  [/(..)ies$/, '$1y'],
  [/(o|ss|x|ch|sh|[^aeo]us|alias|atlas|canvas|^gas|lens)es$/, '$1'],
  [/([^siu])s$/, '$1'],
];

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
  const rule = word.endsWith('s') ? ENDINGS.find(([ending]) => ending.test(word)) : undefined;
  return rule ? word.replace(...rule) : word;
}

/** Of an English word in lower case, which may be a plural already. */
export function plural(word: string): string {
  if (IRREGULAR.has(word) || singular(word) !== word) return word;
  const irregular = [...IRREGULAR].find(([, one]) => one === word)?.[0];
  return irregular ?? `${word.replace(/(?<=[^aeiou])y$/, 'ie').replace(/(?:s|x|ch|sh)$/, '$&e')}s`;
}

/** What one of the things under a name is called: `line_items` gives `line item`. */
export function nounOf(words: readonly string[]): string {
  return [...words.slice(0, -1), ...words.slice(-1).map(singular)].join(' ');
}

/** Equal for names that differ only in how their words are joined. */
export function spelling(name: string): string {
  return name.toLowerCase().replace(/[_-]/g, '');
}
