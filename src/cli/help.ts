import { type CommandName, COMMANDS, type FlagName, FLAGS, GENERAL_FLAGS } from './commands.js';

type Row = readonly [term: string, about: string];

const NAMES = Object.keys(COMMANDS) as CommandName[];

/** The help for one command, or for all of them. */
export function helpFor(name: CommandName | undefined): string {
  if (name === undefined) return overview();
  const { about, flags, operands, example } = COMMANDS[name];
  const rows: Row[] = operands ? [[operands.usage, operands.about]] : [];
  return [
    `${about}.`,
    `Usage:\n  ${usageOf(name)}`,
    table('Options', [...rows, ...[...flags, 'help' as const].map(flagRow)]),
    `Example:\n  ${example}`,
  ].join('\n\n');
}

function overview(): string {
  return [
    'Viewgate stands in front of REST APIs and turns their replies into HTML.',
    ['Usage:', ...NAMES.map(usageOf)].join('\n  '),
    table(
      'Commands',
      NAMES.map((name) => [name, COMMANDS[name].about]),
    ),
    table('Options', [...COMMANDS.serve.flags, ...GENERAL_FLAGS].map(flagRow)),
    'Start with "viewgate init". "viewgate COMMAND --help" tells more about a command.',
  ].join('\n\n');
}

function usageOf(name: CommandName): string {
  const { flags, operands } = COMMANDS[name];
  const optional = [...flags.map(spelling), ...(operands ? [operands.usage] : [])];
  return ['viewgate', name === 'serve' ? '[serve]' : name, ...optional.map((each) => `[${each}]`)].join(' ');
}

function spelling(name: FlagName): string {
  const { value, short } = FLAGS[name];
  return `${short ? `-${short}, ` : ''}--${name}${value ? ` ${value}` : ''}`;
}

function flagRow(name: FlagName): Row {
  return [spelling(name), FLAGS[name].about];
}

function table(title: string, rows: readonly Row[]): string {
  const width = Math.max(...rows.map(([term]) => term.length));
  return [`${title}:`, ...rows.map(([term, about]) => `${term.padEnd(width)}  ${about}`)].join('\n  ');
}
