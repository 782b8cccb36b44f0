// Run by `npm run build`, after the compiler.
import { mkdirSync, writeFileSync } from 'node:fs';
import { schemaFiles } from './files.js';

const folder = new URL('../../schemas/', import.meta.url);
mkdirSync(folder, { recursive: true });
for (const [name, text] of schemaFiles()) writeFileSync(new URL(name, folder), text);
