#!/usr/bin/env node
import { createRequire } from 'node:module';
import { messageOf } from '../failure.js';
import { type Invocation, readArguments, UsageError } from './arguments.js';
import { helpFor } from './help.js';
import { exitSoon } from './serve-signals.js';

const FAILED = 1;
const MISUSED = 2;

/** Each command loads its own code, so that a server holds nothing that only another command needs. */
async function run({ command, flags, operands }: Invocation): Promise<void> {
  if (flags.help) return print(helpFor(command));
  if (flags.version) return print(createRequire(import.meta.url)('../../package.json').version);
  switch (command ?? 'serve') {
    case 'serve': {
      if (flags.dev) return (await import('./dev.js')).dev(flags);
      const { loadConfig, located } = await import('../config/load.js');
      const loaded = loadConfig(flags);
      const { serve } = await import('./serve.js');
      await serve(loaded.config).catch((error) => Promise.reject(located(error, loaded)));
      return;
    }
    case 'demo':
      return (await import('./demo.js')).demo(flags);
    case 'init':
      return print((await import('./init.js')).init(operands[0] ?? '.'));
    case 'check':
      if (!(await (await import('./check/check.js')).check(flags, operands, print)))
        process.exitCode = FAILED;
      exitSoon();
  }
}

function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

// A reader such as `head` may leave before the end.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await run(readArguments(process.argv.slice(2)));
} catch (error) {
  process.stderr.write(`${messageOf(error)}\n`);
  process.exitCode = error instanceof UsageError ? MISUSED : FAILED;
  exitSoon();
}
