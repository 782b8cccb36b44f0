// `${NAME}` and its kin, as a POSIX shell reads them.

export type Environment = Readonly<Record<string, string | undefined>>;

const EXPRESSION = /^(\w+)(?:(:?)([-+?])(.*))?$/s;
const FORMS = '${NAME}, ${NAME:-default}, ${NAME:+text} or ${NAME:?message}';
const ESCAPE_HINT = 'For a literal ${, write $${';

/** Replaces each `${…}`. A malformed one is not quoted in its message, since it may be part of a password. */
export function expandVariables(
  text: string,
  environment: Environment,
  report: (problem: string) => void,
): string {
  let [expanded, at] = ['', 0];
  for (const { 0: opener, index } of text.matchAll(/\$?\$\{/g)) {
    if (index < at) continue;
    expanded += text.slice(at, index);
    at = index + opener.length;
    if (opener === '$${') {
      expanded += '${';
      continue;
    }
    const end = closingBrace(text, at);
    if (end === undefined) report(`a \${ is not closed. ${ESCAPE_HINT}`);
    else expanded += valueOf(text.slice(at, end), environment, report);
    at = (end ?? text.length) + 1;
  }
  return expanded + text.slice(at);
}

/** Whether the text may come out empty by design, as `${NAME:-}` does. */
export function hasOptionalVariable(text: string): boolean {
  return /\$\{\w+:?[-+]/.test(text);
}

function closingBrace(text: string, from: number): number | undefined {
  for (let [index, depth] = [from, 1]; index < text.length; index++) {
    if (text[index] === '{') depth++;
    else if (text[index] === '}' && --depth === 0) return index;
  }
  return undefined;
}

function valueOf(expression: string, environment: Environment, report: (problem: string) => void): string {
  const refuse = (problem: string): string => (report(problem), '');
  const lookUp = (name: string): string | undefined =>
    Object.hasOwn(environment, name) ? environment[name] : undefined;
  const [, name, colon, operator, word = ''] = EXPRESSION.exec(expression) ?? [];
  if (name === undefined) return refuse(`only the environment can be read, as ${FORMS}. ${ESCAPE_HINT}`);
  if (operator && lookUp(expression) !== undefined)
    return refuse(`\${${expression}} would read ${name}, not ${expression}; name that variable with _`);

  const value = lookUp(name);
  const isGiven = value !== undefined && !(colon && value === '');
  if (operator === '+') return isGiven ? expandVariables(word, environment, report) : '';
  if (isGiven) return value;
  if (operator === '-') return expandVariables(word, environment, report);
  const state = value === undefined ? 'not set' : 'empty';
  return refuse(`the environment variable ${name} is ${state}${word && `: ${word}`}`);
}
