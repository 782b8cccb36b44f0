import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, it } from 'vitest';

function onPath(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

const sharedFolder = fileURLToPath(new URL('../../../shared', import.meta.url));

// Debian's packages are for its own Python, which need not be the first on the path.
const PYTHONS = process.env.PYTHON ? [process.env.PYTHON] : ['/usr/bin/python3', 'python3'];
const HAS_MODULES =
  'import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))';
const pythons = new Map();

/** A Python that has these modules. Asking takes a process, so only the tests that need one ask. */
function pythonWith(...modules) {
  const hasThem = (python) => spawnSync(python, ['-B', '-c', HAS_MODULES, ...modules]).status === 0;
  const key = modules.join();
  if (!pythons.has(key)) pythons.set(key, PYTHONS.find(hasThem));
  return pythons.get(key);
}

/** Where each optional thing is on this machine, if it is there. */
export const found = {
  chromium: process.env.CHROMIUM ?? onPath('chromium', 'chromium-browser', 'google-chrome'),
  redis: onPath('redis-server'),
  openssl: onPath('openssl'),
  git: onPath('git'),
  shared: existsSync(join(sharedFolder, 'vdp-corpus')) ? sharedFolder : undefined,
  fastApiApp: [join(sharedFolder, 'apis/fastapi_app.py')].find(existsSync),
  get pythonWithFastApi() {
    return pythonWith('fastapi', 'uvicorn', 'email_validator');
  },
  get pythonWithDrf() {
    return pythonWith('rest_framework', 'drf_spectacular', 'django_filters');
  },
};

/** `describe`, for tests that need one of `found`, or a list. Without it they are skipped aloud, or fail in CI. */
export function describeWith(needs, title, body) {
  const need = [needs].flat().find((each) => !found[each]);
  if (!need) return describe(title, body);
  const reason = `${title}: ${need} was not found`;
  if (process.env.VIEWGATE_REQUIRE_ALL) {
    return it(title, () => {
      throw new Error(reason);
    });
  }
  process.stderr.write(`Skipped ${reason}\n`);
  return it.skip(reason);
}
