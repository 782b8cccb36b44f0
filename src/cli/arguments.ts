import { parseArgs } from 'node:util';
import type { Flags } from '../config/load.js';
import { suggestion } from '../config/problems.js';
import { type CommandName, COMMANDS, type FlagName, FLAGS, GENERAL_FLAGS } from './commands.js';

export interface Invocation {
  /** `undefined` if none was named. */
  readonly command: CommandName | undefined;
  readonly flags: Flags & { readonly dev?: boolean; readonly help?: boolean; readonly version?: boolean };
  readonly operands: readonly string[];
}

/** The command line itself is wrong. */
export class UsageError extends Error {
  override readonly name = 'UsageError';

  constructor(problem: string, command?: CommandName) {
    super(`${problem}\nSee "viewgate ${command ? `${command} ` : ''}--help".`);
  }
}

interface WrittenFlag {
  readonly name: string;
  readonly rawName: string;
  readonly value: string | undefined;
}

const OPTIONS = Object.fromEntries(
  Object.entries(FLAGS).map(([name, { value, short }]) => [
    name,
    { type: value ? ('string' as const) : ('boolean' as const), ...(short && { short }) },
  ]),
);

/** Throws a UsageError. */
export function readArguments(args: string[]): Invocation {
  // Not strict, because its own messages name no alternative.
  const { values, positionals, tokens } = parseArgs({ args, options: OPTIONS, strict: false, tokens: true });
  const [first, ...operands] = positionals;
  if (first === 'help') return { command: commandNamed(operands[0]), flags: { help: true }, operands: [] };
  const written = tokens.filter((token) => token.kind === 'option');
  // The value of a misspelt flag would pass for a command, so the flag is reported first.
  const named = isCommand(first) ? first : undefined;
  for (const flag of written) checkFlag(flag, named);
  const command = commandNamed(first);
  const extra = operands[COMMANDS[command ?? 'serve'].operands?.most ?? 0];
  if (extra !== undefined) throw new UsageError(`Unexpected argument "${extra}".${flagFor(extra)}`, command);
  return { command, flags: values, operands };
}

function isCommand(word: string | undefined): word is CommandName {
  return word !== undefined && Object.hasOwn(COMMANDS, word);
}

function commandNamed(word: string | undefined): CommandName | undefined {
  if (word === undefined || isCommand(word)) return word;
  throw new UsageError(
    `Unknown command "${word}".${flagFor(word) || suggestion(word, Object.keys(COMMANDS))}`,
  );
}

/** For a value or a switch that was written bare. */
function flagFor(word: string): string {
  if (/^https?:\/\//.test(word)) return ` Did you mean "--upstream ${word}"?`;
  if (/\.(?:ya?ml|json)$/.test(word)) return ` Did you mean "--config ${word}"?`;
  return Object.hasOwn(FLAGS, word) ? ` Did you mean "--${word}"?` : '';
}

function checkFlag({ name, rawName, value }: WrittenFlag, command: CommandName | undefined): void {
  const allowed: string[] = [...COMMANDS[command ?? 'serve'].flags, ...GENERAL_FLAGS];
  if (!Object.hasOwn(FLAGS, name)) {
    const spelt = allowed.map((each) => `--${each}`);
    throw new UsageError(`Unknown option ${rawName}.${suggestion(`--${name}`, spelt)}`, command);
  }
  if (!allowed.includes(name)) throw new UsageError(`"viewgate ${command}" takes no ${rawName}.`, command);
  const wanted = FLAGS[name as FlagName].value;
  if (wanted && (!value || value.startsWith('--'))) {
    throw new UsageError(`${rawName} needs a value: ${rawName} ${wanted}`, command);
  }
  if (!wanted && value !== undefined) throw new UsageError(`${rawName} takes no value.`, command);
}
