import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readArguments } from '../../src/cli/arguments.js';
import { helpFor } from '../../src/cli/help.js';
import { folderWith, startApi } from '../support/servers.js';
import { startCommand, viewgate } from './command.js';

const read = (line) => readArguments(line.split(' ').filter(Boolean));

describe('the command line', () => {
  it.each([
    ['', undefined, {}, []],
    ['--upstream=http://a --port 0 --dev', undefined, { upstream: 'http://a', port: '0', dev: true }, []],
    ['--config check serve', 'serve', { config: 'check' }, []],
    ['check /a --config x.yaml /b', 'check', { config: 'x.yaml' }, ['/a', '/b']],
    ['init -- --odd', 'init', {}, ['--odd']],
    ['init -h', 'init', { help: true }, []],
    ['help check', 'check', { help: true }, []],
  ])('reads "%s"', (line, command, flags, operands) => {
    const invocation = read(line);
    expect({ ...invocation, flags: { ...invocation.flags } }).toEqual({ command, flags, operands });
  });

  it.each([
    ['chek', 'Unknown command "chek". Did you mean "check"?'],
    ['constructor', 'Unknown command "constructor".\n'],
    ['dev', 'Did you mean "--dev"?'],
    ['http://localhost:4000', 'Did you mean "--upstream http://localhost:4000"?'],
    ['serve site.yaml', 'Unexpected argument "site.yaml". Did you mean "--config site.yaml"?'],
    ['--prot 80', 'Unknown option --prot. Did you mean "--port"?'],
    ['check --confg x', 'Did you mean "--config"?\nSee "viewgate check --help".'],
    ['-p 80', 'Unknown option -p. Did you mean "--port"?'],
    ['init --port 80', '"viewgate init" takes no --port.'],
    ['init a b', 'Unexpected argument "b".'],
    ['--port', '--port needs a value: --port N'],
    ['--config --dev', '--config needs a value'],
    ['--dev=no', '--dev takes no value.'],
  ])('refuses "%s"', (line, message) => {
    expect(() => read(line)).toThrow(message);
  });

  it('has help for all commands, and for each with its own flags only', () => {
    expect(helpFor(undefined)).toContain(
      'viewgate [serve] [--config FILE] [--upstream URL] [--host H] [--port N] [--dev] [--workers N]',
    );
    expect(helpFor(undefined)).toContain('viewgate init [DIR]');
    expect(helpFor('check')).toContain(
      'viewgate check [--config FILE] [--upstream URL] [--openapi DOC] [PATH...]',
    );
    expect(helpFor('check')).not.toContain('--port');
  });
});

describe('the command', () => {
  it('prints its help and its version, and succeeds', async () => {
    const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url)));
    expect(await viewgate(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
    expect(await viewgate(['init', '--help'])).toEqual({
      code: 0,
      stdout: `${helpFor('init')}\n`,
      stderr: '',
    });
  });

  it('exits with 2 when it is misused', async () => {
    const stderr = 'Unknown command "sevre". Did you mean "serve"?\nSee "viewgate --help".\n';
    expect(await viewgate(['sevre'])).toEqual({ code: 2, stdout: '', stderr });
  });

  it.each([[[]], [['--dev']]])(
    'exits with 1 and one message for a wrong configuration, given %j',
    async (args) => {
      const { folder } = folderWith({
        'viewgate.yaml': 'upstreams:\n  a: { url: "http://a.invalid", mout: /a }\n',
      });
      const stderr = 'viewgate.yaml:2: upstreams.a.mout: unknown key. Did you mean "mount"?\n';
      expect(await viewgate(args, { cwd: folder })).toEqual({ code: 1, stdout: '', stderr });
    },
  );

  it('serves with --upstream alone, and logs JSON to a pipe', async () => {
    const api = await startApi({ '/a': { name: 'Ada' } });
    const site = await startCommand(['--upstream', api.url], { cwd: folderWith().folder });
    expect((await site.get('/a')).text).toContain('Ada');
    const { code, stdout } = await site.stop();
    expect(code).toBe(0);
    const lines = stdout.trim().split('\n');
    expect(lines.map((line) => JSON.parse(line))).toContainEqual(expect.objectContaining({ path: '/a' }));
  });
});
