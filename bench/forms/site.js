// Viewgate's own templates and reading of a post, with no API behind them.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pino } from 'pino';
import { viewAction } from '../../dist/autoview/forms/form-view.js';
import { Scene } from '../../dist/autoview/scene.js';
import { resolveConfig } from '../../dist/config/resolve.js';
import { Page } from '../../dist/page/page.js';
import { createApp } from '../../dist/server/app.js';
import { readSubmission } from '../../dist/server/forms/submission.js';
import { Cancellation } from '../../dist/upstream/cancellation.js';

export async function startSite() {
  const folder = mkdtempSync(join(tmpdir(), 'viewgate-forms-'));
  mkdirSync(join(folder, 'templates'));
  writeFileSync(
    join(folder, 'templates/one.njk'),
    '{% from "./viewgate/form.njk" import form %}{{ form(it) }}',
  );
  // It is never listening nor ready, so nothing is asked of this upstream.
  const config = resolveConfig(
    { upstreams: { api: { url: 'http://127.0.0.1:4299', operations: false } } },
    folder,
  );
  const { site } = (await createApp(config, pino({ level: 'silent' }))).gateway;
  const { target } = site.access.admit('/page', 'GET');
  const entrance = { protocol: 'http', host: 'localhost', ingress: '', prefix: '' };
  return {
    async draw(action, draft) {
      const visitor = { headers: {}, entrance, cancellation: new Cancellation() };
      const request = { path: '/page', prefix: '', query: {}, params: {}, locale: 'en' };
      const page = new Page(site, {
        visitor,
        entrance,
        request,
        target,
        draft,
        method: 'GET',
        url: '/page',
        slots: [],
      });
      const scene = new Scene(page, '/page', new Map());
      const it = viewAction(action, { reply: target }, scene);
      await scene.finish();
      const { html } = await page.render('local:one.njk', { it });
      visitor.cancellation.cancel();
      return html;
    },
    async post(url, fields, isMultipart) {
      const data = isMultipart ? new FormData() : new URLSearchParams();
      for (const [name, value] of fields) data.append(name, value);
      const encoded = new Response(data);
      const bytes = Buffer.from(await encoded.arrayBuffer());
      const body = (async function* () {
        yield bytes;
      })();
      const headers = { 'content-type': encoded.headers.get('content-type') };
      return readSubmission({ method: 'POST', url, headers, body }, config.limits, () => undefined);
    },
    close: () => rmSync(folder, { recursive: true }),
  };
}
