import { get, type IncomingMessage } from 'node:http';
import { finished } from 'node:stream/promises';
import { pino } from 'pino';
import { ALL_SLOTS } from '../../compose/live.js';
import type { Config } from '../../config/schema.js';
import { Redaction } from '../../dev/redaction.js';
import { type Made, reportOf } from '../../dev/report.js';
import { SourceTexts } from '../../dev/source-texts.js';
import { Trace } from '../../dev/trace.js';
import { encodeUnsafe } from '../../formats/url.js';
import type { Watcher } from '../../page/watcher.js';
import { takeReserved, withParameter } from '../../routing/reserved-query.js';
import { createApp } from '../../server/app.js';
import { describeAnswer } from './describe-page.js';

/** Renders each path for a browser that has no session, through a spare port on loopback. Gives the number of problems. */
export async function checkPages(
  config: Config,
  paths: readonly string[],
  print: (text: string) => void,
): Promise<number> {
  const made: Made[] = [];
  const watcher: Watcher = {
    inspector: () => new Trace(),
    finish(html, making, incidents) {
      made.push({ ...making, trace: making.page.read('inspector') as Trace, incidents });
      return html;
    },
  };
  // Without the shared cache, so that it checks what the hosts have now.
  const { fastify, gateway } = await createApp(config, pino({ level: 'silent' }), {
    watcher,
    skipsSharedCache: true,
  });
  const texts = new SourceTexts();
  texts.follow(gateway.site.store);
  const redaction = new Redaction(config);
  let count = 0;
  try {
    const origin = await fastify.listen({ host: '127.0.0.1', port: 0 });
    for (const path of paths.map(asPath)) {
      // With this, lazy slots are rendered too.
      const url = takeReserved(path).slots.length > 0 ? path : withParameter(path, '_slot', ALL_SLOTS);
      const response = await askForPage(origin, url);
      const page = made.pop();
      // Streamed slots end with the body. What is not a page may have no end.
      if (page) await finished(response.resume());
      else response.destroy();

      const { lines, failures } = describeAnswer(response, page && reportOf(page, texts));
      const head = `GET ${path}: ${response.statusCode} ${response.statusMessage}`;
      print(redaction.text([head, ...lines, ''].join('\n')));
      count += failures;
    }
  } finally {
    await fastify.close();
  }
  return count;
}

function askForPage(origin: string, path: string): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    get(origin, { path, headers: { accept: 'text/html' }, agent: false }, resolve).on('error', reject);
  });
}

/** A path may be typed without its first slash, or pasted from the address bar. */
function asPath(written: string): string {
  return encodeUnsafe(written.replace(/^https?:\/\/[^/?]*|#.*/gi, '').replace(/^\/?/, '/'));
}
