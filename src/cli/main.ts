#!/usr/bin/env node
import { parseArgs } from 'node:util';
import { loadConfig } from '../config/load.js';
import { messageOf } from '../failure.js';
import { serve } from './serve.js';

try {
  const text = { type: 'string' } as const;
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { config: text, upstream: text, host: text, port: text, workers: text },
  });
  if (positionals[0] === 'demo') await (await import('./demo.js')).demo(values);
  else await serve(loadConfig(values).config);
} catch (error) {
  process.stderr.write(`${messageOf(error)}\n`);
  process.exitCode = 1;
}
