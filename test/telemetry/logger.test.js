import { spawnSync } from 'node:child_process';
import { setImmediate } from 'node:timers/promises';
import { pino } from 'pino';
import { describe, expect, it } from 'vitest';
import { GatheredLines } from '../../src/telemetry/gathered-lines.js';

const messagesIn = (text) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line).msg);

describe('lines that are logged together', () => {
  it('are written in order, whole, and in pieces that a shared pipe does not mix', async () => {
    const writes = [];
    const log = pino({}, new GatheredLines({ write: (text) => writes.push(text) }));
    const messages = Array.from({ length: 200 }, (_, index) => `${index} ${'é'.repeat(index)}`);
    for (const message of messages) log.info(message);
    await setImmediate();
    expect(writes.flatMap(messagesIn)).toEqual(messages);
    expect(writes.length).toBeLessThan(20);
    expect(Math.max(...writes.map((text) => Buffer.byteLength(text)))).toBeLessThanOrEqual(4096);
  });

  it.each([
    ['exits', "log.info('b'); process.exit()"],
    ['throws', "log.info('b'); throw new Error()"],
    ['is killed after a warning', "log.child({}).warn('b'); process.kill(process.pid, 'SIGKILL')"],
    ['is killed in a later turn', "log.info('b'); setImmediate(() => process.kill(process.pid, 'SIGKILL'))"],
  ])('are all there when the process %s', (_how, ending) => {
    const script = `
      import { createLogger } from '${new URL('../../dist/telemetry/logger.js', import.meta.url)}';
      const log = createLogger({ level: 'info' });
      log.info('a');
      ${ending}`;
    const { stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', script], {
      encoding: 'utf8',
    });
    expect(messagesIn(stdout)).toEqual(['a', 'b']);
  });
});
