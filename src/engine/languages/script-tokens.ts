// Follows JavaScript, and so JSON, far enough to tell code from strings, comments and regular expressions.

export interface ScriptPoint {
  mode: 'code' | '"' | "'" | '`' | 'regex' | 'class' | 'line' | 'block';
  /**
   * The open brackets. Also `c` for a condition's `(`, `o` for an object's `{`, `$` for `${`, `m` for a `(`
   * around HTML, and `h` for an expression that makes HTML.
   */
  open: string;
  /** What the last token was. After `naming`, such as `.` or `const`, a name must follow. A `sink` takes HTML. */
  last: 'statement' | 'operand' | 'operator' | 'keyword' | 'control' | 'naming' | 'sink' | '(' | '[' | ',';
  /** A token that the next piece of text may continue. */
  tail: string;
}

export const SCRIPT_START: Readonly<ScriptPoint> = { mode: 'code', open: '', last: 'statement', tail: '' };

const WORDS = new Map<string, ScriptPoint['last']>(
  (
    [
      ['control', 'if for while with'],
      ['naming', 'class const function let var'],
      ['statement', 'do else'],
      ['keyword', 'await case default delete in instanceof new of return throw typeof void yield'],
    ] as const
  ).flatMap(([kind, words]) => words.split(' ').map((word) => [word, kind] as const)),
);

const WORD = /^(?:[\w$#]|[^\0-\x7F\s])/;
// Longer than any keyword.
const LONGEST_TAIL = 16;
const HTML_PROPERTY = /^(?:innerHTML|outerHTML|srcdoc)$/;
const HTML_METHOD = /^(?:html|insertAdjacentHTML|setHTMLUnsafe|write|writeln)$/;
const TAG = /<\/?[a-z][a-z\d-]*[\s/>]/i;

/** For each mode, the next token that matters. */
const TOKENS: Readonly<Record<ScriptPoint['mode'], RegExp>> = {
  code: /\d[\w.]*|[^\s\0-"%-/:-@[-^`{-\x7F]+|\/[/*]|<!--|\+\+|--|=>|\.\.\.|\S/g,
  '"': /\\[^]?|"/g,
  "'": /\\[^]?|'/g,
  '`': /\\[^]?|`|\$\{|\$$/g,
  regex: /\\[^]?|[/[]/g,
  class: /\\[^]?|\]/g,
  line: /[\n\r\u2028\u2029]/g,
  block: /\*\/|\*$/g,
};

/** Whether a string here is on its way to being parsed as HTML. `rest` is what the template goes on to write. */
export function makesHtml({ mode, open }: ScriptPoint, rest: string): boolean {
  if (mode !== 'code' && !isString(mode)) return false;
  return isInHtml(open) || (mode !== 'code' && TAG.test(rest.split(mode, 1)[0] ?? ''));
}

function isInHtml(open: string): boolean {
  return /[hm]\$?$/.test(open.slice(-2));
}

function isString(mode: ScriptPoint['mode']): boolean {
  return mode === '"' || mode === "'" || mode === '`';
}

function startHtml(point: ScriptPoint): void {
  if (!point.open.endsWith('h')) point.open += 'h';
}

function endHtml(point: ScriptPoint): void {
  if (point.open.endsWith('h')) point.open = point.open.slice(0, -1);
}

function afterWord(point: ScriptPoint, word: string): ScriptPoint['last'] {
  if (point.last === 'naming') {
    if (HTML_PROPERTY.test(word)) startHtml(point);
    return HTML_METHOD.test(word) ? 'sink' : 'operand';
  }
  // The last statement had no semicolon.
  if (point.last === 'operand') endHtml(point);
  return WORDS.get(word) ?? 'operand';
}

function parenthesisAt({ open, last }: ScriptPoint): string {
  if (last === 'control') return 'c';
  // Unlike a call, which may do the escaping itself, a group passes its strings on.
  return last === 'sink' || (last === 'operator' && isInHtml(open)) ? 'm' : '(';
}

function close(point: ScriptPoint): void {
  endHtml(point);
  const opener = point.open.at(-1);
  point.open = point.open.slice(0, -1);
  if (opener === '$') point.mode = '`';
  point.last = opener === 'c' || opener === '{' ? 'statement' : 'operand';
}

function inCode(point: ScriptPoint, token: string): void {
  if (point.last === 'sink' && token !== '(') point.last = 'operand';
  if (token === ';' || token === ',') endHtml(point);
  const { last } = point;
  switch (token) {
    case '"':
    case "'":
    case '`':
      point.mode = token;
      return;
    case '//':
    case '<!--':
    case '/*':
      point.mode = token === '/*' ? 'block' : 'line';
      return;
    case '/':
      if (last === 'operand') point.last = 'operator';
      else point.mode = 'regex';
      return;
    case '(':
    case '[':
      point.open += token === '(' ? parenthesisAt(point) : token;
      point.last = token;
      return;
    case '{':
      point.open += last === 'statement' || last === 'operand' || last === 'naming' ? '{' : 'o';
      point.last = 'statement';
      return;
    case ')':
    case ']':
    case '}':
      return close(point);
    case '++':
    case '--':
      return;
    case ',':
      point.last = token;
      return;
    case ';':
    case '.':
      point.last = token === ';' ? 'statement' : 'naming';
      return;
    default:
      if (!WORD.test(token)) point.last = 'operator';
      else if (last !== 'control') point.last = afterWord(point, token);
  }
}

function inLiteral(point: ScriptPoint, token: string): void {
  if (token.startsWith('\\')) return;
  if (token === '[' || token === ']') point.mode = token === '[' ? 'class' : 'regex';
  else if (token === '${') Object.assign(point, { mode: 'code', open: `${point.open}$`, last: 'operator' });
  else if (point.mode === 'line' || point.mode === 'block') point.mode = 'code';
  else Object.assign(point, { mode: 'code', last: 'operand' });
}

export function endsInWord({ mode, tail }: ScriptPoint): boolean {
  return mode === 'code' && WORD.test(tail);
}

export function followScript(start: Readonly<ScriptPoint>, piece: string): ScriptPoint {
  const text = start.tail + piece;
  const point = { ...start, tail: '' };
  for (let index = 0; ;) {
    const tokens = TOKENS[point.mode];
    tokens.lastIndex = index;
    const found = tokens.exec(text);
    if (isString(point.mode) && TAG.test(text.slice(index, found?.index))) startHtml(point);
    const token = found?.[0];
    if (token === undefined) return point;
    index = tokens.lastIndex;
    const isCode = point.mode === 'code';
    if (index === text.length && (isCode ? token === '/' || WORD.test(token) : /^[\\$*]$/.test(token)))
      return { ...point, tail: token.slice(0, LONGEST_TAIL) };
    if (isCode) inCode(point, token);
    else inLiteral(point, token);
  }
}
