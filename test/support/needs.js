import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, it } from 'vitest';

function onPath(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

const sharedFolder = fileURLToPath(new URL('../../../shared', import.meta.url));

/** Where each optional thing is on this machine, if it is there. */
export const found = {
  chromium: process.env.CHROMIUM ?? onPath('chromium', 'chromium-browser', 'google-chrome'),
  redis: onPath('redis-server'),
  openssl: onPath('openssl'),
  git: onPath('git'),
  shared: existsSync(join(sharedFolder, 'vdp-corpus')) ? sharedFolder : undefined,
};

/** `describe`, for tests that need one of `found`. Without it they are skipped aloud, or fail in CI. */
export function describeWith(need, title, body) {
  if (found[need]) return describe(title, body);
  const reason = `${title}: ${need} was not found`;
  if (process.env.VIEWGATE_REQUIRE_ALL) {
    return it(title, () => {
      throw new Error(reason);
    });
  }
  process.stderr.write(`Skipped ${reason}\n`);
  return it.skip(reason);
}
