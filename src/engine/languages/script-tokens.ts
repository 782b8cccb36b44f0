// Follows JavaScript, and so JSON, far enough to tell code from strings, comments and regular expressions.

export interface ScriptPoint {
  mode: 'code' | '"' | "'" | '`' | 'regex' | 'class' | 'line' | 'block';
  /** The open brackets. Also `c` for a condition's `(`, `o` for an object's `{`, and `$` for `${`. */
  open: string;
  /** What the last token was. After `naming`, such as `.` or `const`, a name must follow. */
  last: 'statement' | 'operand' | 'operator' | 'keyword' | 'control' | 'naming' | '(' | '[' | ',';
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

function close(point: ScriptPoint): void {
  const opener = point.open.at(-1);
  point.open = point.open.slice(0, -1);
  if (opener === '$') point.mode = '`';
  point.last = opener === 'c' || opener === '{' ? 'statement' : 'operand';
}

function inCode(point: ScriptPoint, token: string): void {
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
      point.open += last === 'control' ? 'c' : token;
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
      else if (last !== 'control') point.last = (last !== 'naming' && WORDS.get(token)) || 'operand';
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
    const token = tokens.exec(text)?.[0];
    if (token === undefined) return point;
    index = tokens.lastIndex;
    const isCode = point.mode === 'code';
    if (index === text.length && (isCode ? token === '/' || WORD.test(token) : /^[\\$*]$/.test(token)))
      return { ...point, tail: token.slice(0, LONGEST_TAIL) };
    if (isCode) inCode(point, token);
    else inLiteral(point, token);
  }
}
