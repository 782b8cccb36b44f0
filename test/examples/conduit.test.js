import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { launch, listening, viewgate } from '../cli/command.js';
import { folderWith } from '../support/servers.js';

const EXAMPLE = fileURLToPath(new URL('../../examples/conduit', import.meta.url));

function linesIn(folder, ending) {
  const names = readdirSync(join(EXAMPLE, folder), { recursive: true }).filter((name) =>
    name.endsWith(ending),
  );
  return (
    names
      .map((name) => readFileSync(join(EXAMPLE, folder, name), 'utf8'))
      .join('')
      .split('\n').length - 1
  );
}

it('starts with one command from any folder, and ends with its API', async () => {
  const args = [join(EXAMPLE, 'api/start.js'), '--port', '0'];
  const site = await listening(launch(process.execPath, args, { cwd: folderWith().folder }));
  const [, api] = await site.says(/API is at (http:\S+\/api)/);
  const { status, text, headers } = await site.get('/', { accept: 'text/html' });
  expect([status, text.match(/class="article-preview"/g).length]).toEqual([200, 10]);
  expect(headers['content-security-policy']).toContain("script-src 'self';");
  expect((await site.stop()).code).toBe(0);
  await expect(fetch(`${api}/tags`)).rejects.toThrow();
});

it('passes check with no warning', async () => {
  const env = { CONDUIT_API: 'http://127.0.0.1:9/api', SESSION_SECRET: 'x'.repeat(32) };
  const { code, stdout } = await viewgate(['check', '--config', join(EXAMPLE, 'viewgate.yaml')], { env });
  expect([code, stdout]).toEqual([0, expect.stringMatching(/^No problems/)]);
});

it('has at most 60 lines of script, and the sizes that its README states', () => {
  const readme = readFileSync(join(EXAMPLE, 'README.md'), 'utf8');
  const stated = (part) => Number(new RegExp(`^\\| \`${part}\`.*?\\| +(\\d+) `, 'm').exec(readme)[1]);
  expect(linesIn('public', '.js')).toBeLessThanOrEqual(60);
  expect(
    ['viewgate.yaml', 'views/', 'templates/', 'public/conduit.css', 'public/conduit.js'].map(stated),
  ).toEqual([
    linesIn('.', 'viewgate.yaml'),
    linesIn('views', '.json'),
    linesIn('templates', '.njk'),
    linesIn('public', '.css'),
    linesIn('public', '.js'),
  ]);
});
