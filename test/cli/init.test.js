import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { init } from '../../src/cli/init.js';
import { folderWith, startApi } from '../support/servers.js';
import { startCommand, viewgate } from './command.js';

it('writes a site that passes check, and has a page before it has an API', async () => {
  const { folder } = folderWith();
  const { code, stdout } = await viewgate(['init', 'my site'], { cwd: folder });
  expect(code).toBe(0);
  expect(stdout).toMatch(/Next:\n {2}cd "my site"\n {2}(?:npx )?viewgate --dev\n/);

  const api = await startApi({ '*': (request) => request.destroy() });
  const options = { cwd: join(folder, 'my site'), env: { API_URL: api.url } };
  expect(await viewgate(['check', '/'], options)).toMatchObject({ code: 0, stderr: '' });
  const site = await startCommand([], options);
  const { status, text } = await site.get('/');
  expect(status).toBe(200);
  expect(text).toMatch(/^<!doctype html>.*<h1>It works<\/h1>/s);
  expect((await site.get('/site.css')).status).toBe(200);
  expect(api.requests).toEqual([]);
});

it('points editors at schemas that are there', () => {
  const { folder } = folderWith();
  init(folder);
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  const [, forConfig] = /^# yaml-language-server: \$schema=(.*)/.exec(read('viewgate.yaml'));
  const [{ url: forViews }] = JSON.parse(read('.vscode/settings.json'))['json.schemas'];
  expect(JSON.parse(read(forConfig)).title).toBe('Viewgate configuration');
  expect(JSON.parse(read(forViews)).title).toBe('View descriptor');
});

it('overwrites nothing, and writes the rest', () => {
  const { folder } = folderWith({ 'templates/layout.njk': 'mine', 'views/other.json': '{}' });
  symlinkSync(join(folder, 'elsewhere'), join(folder, 'views/home.json'));
  const said = init(folder);
  expect(readFileSync(join(folder, 'templates/layout.njk'), 'utf8')).toBe('mine');
  expect(existsSync(join(folder, 'elsewhere'))).toBe(false);
  expect(said).toContain(`kept     ${join(folder, 'templates/layout.njk')}`);
  expect(said).toContain(`created  ${join(folder, 'templates/welcome.njk')}`);
  expect(init(folder)).not.toContain('created');
});

it('does not hide a configuration of another name', () => {
  const { folder } = folderWith({ 'viewgate.yml': 'mine' });
  expect(init(folder)).toContain(`kept     ${join(folder, 'viewgate.yml')}`);
  expect(existsSync(join(folder, 'viewgate.yaml'))).toBe(false);
});

it('says so when a file is in the way of a folder', () => {
  const { folder } = folderWith({ site: 'a file' });
  expect(() => init(join(folder, 'site'))).toThrow('a file stands where a folder is needed');
});
