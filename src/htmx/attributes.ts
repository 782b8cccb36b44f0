// What htmx 2 and 4, and the extensions that come with them, make of the text in an attribute.

/** With one of these at its start, `values`, a `question` or a `url` is JavaScript. */
export const CODE_PREFIXES: readonly string[] = ['js:', 'javascript:'];

/** The `name` of the `<meta>` whose content is htmx's settings. */
export const HTMX_SETTINGS_META = 'htmx-config';

export type HtmxSyntax = 'url' | 'script' | 'trigger' | 'question' | 'values' | 'settings';

// htmx 4 can be told to use another character for the colon.
const SYNTAXES: readonly (readonly [HtmxSyntax, RegExp])[] = [
  ['script', /^hx-(?:on\W|(?:live|vars)\b)/],
  ['trigger', /^hx-(?:on$|(?:trigger|preload)\b)/],
  ['url', /^hx-(?:get|post|put|patch|delete|query|action|push-url|replace-url)\b/],
  ['url', /^(?:hx-)?(?:sse|ws|multipart)\Wconnect\b/],
  ['question', /^hx-confirm\b/],
  ['values', /^hx-(?:vals|headers)\b/],
  ['settings', /^hx-(?:config|request|boost|status|swap(?!-oob))\b/],
];

/** The syntax of the attribute `name`, in lower case, if htmx runs, parses or follows it. */
export function htmxSyntaxOf(name: string): HtmxSyntax | undefined {
  const plain = name.startsWith('data-') ? name.slice('data-'.length) : name;
  if (!/^(?:hx|sse|ws)-/.test(plain)) return undefined;
  return SYNTAXES.find(([, pattern]) => pattern.test(plain))?.[0];
}
