import { describe, expect, it } from 'vitest';
import { elements, hyperItem, linksIn, pageFor, startMounted, texts } from '../support/generated.js';
import { held, json, reply, startApi, startViewgate } from '../support/servers.js';

const stub = (href, label = 'Stub') => ({ label, render: 'transclude', links: [{ rel: 'details', href }] });
const embed = (href, more) => ({ href, render: ['transclude'], ...more });
const causes = (html) => elements(html, 'p').flatMap((each) => each['data-viewgate-error'] ?? []);

describe('transclusion', () => {
  it('replaces items and embeds links at once, each with URLs relative to its own reply', async () => {
    const one = held(hyperItem({ label: 'One', links: [{ label: 'More', href: 'more' }] }));
    const two = held(json({ size: 2 }));
    const { api, site } = await startMounted({
      '/v1/page': hyperItem({
        items: [stub('/v1/deep/one')],
        links: [embed('two', { label: 'Two', 'accept-language': 'fr' })],
      }),
      '/v1/deep/one': one,
      '/v1/two': two,
    });
    const response = site.get('/app/page');
    await Promise.all([one.asked, two.asked]);
    one.release();
    two.release();
    const { text } = await response;
    expect(linksIn(text)).toEqual({ More: '/app/deep/more' });
    expect(texts(text, 'h2', 'dd')).toEqual(['Two', '2']);
    expect(text).not.toContain('Stub');
    expect(api.to('/v1/two')[0].headers['accept-language']).toBe('fr');
  });

  it('falls back on the stub or the link, for the one that failed alone', async () => {
    const { status, headers, text } = await pageFor(
      hyperItem({ items: [stub('good'), stub('bad', 'Kept')], links: [embed('gone', { label: 'Plain' })] }),
      { '/v1/good': hyperItem({ label: 'Good' }), '/v1/bad': json({}, {}, 500) },
    );
    expect([status, headers['viewgate-degraded'], causes(text).length]).toEqual([200, '2', 2]);
    expect(linksIn(text)).toEqual({ Kept: '/app/bad', Plain: '/app/gone' });
    expect(text).toContain('Good');
  });

  it('finds fragments, also among items that are not rendered', async () => {
    const { api, text } = await pageFor(
      hyperItem({ items: [stub('#a%20b'), stub('other#c'), { id: 'a b', label: 'Local', render: 'none' }] }),
      { '/v1/other': hyperItem({ label: 'Around', items: [{ id: 'c', label: 'Remote' }] }) },
    );
    expect(texts(text, 'td')).toEqual(['Local', 'Remote']);
    expect(api.to('/v1/page')).toHaveLength(1);
  });

  it('cuts cycles', async () => {
    const { api, text } = await pageFor(hyperItem({ links: [embed('other')] }), {
      '/v1/other': hyperItem({
        label: 'Other',
        links: [embed('page')],
        items: [{ id: 'me', ...stub('#me') }],
      }),
    });
    expect(causes(text)).toEqual(['cycle', 'cycle']);
    expect(api.requests).toHaveLength(2);
  });

  it('is bounded in depth, in calls, and in what fragments can multiply', async () => {
    const endless = (request, response) =>
      hyperItem({ links: [embed(`${request.url}x`)] })(request, response);
    const deep = await pageFor(endless, { '*': endless }, { limits: { depth: 3 } });
    expect([causes(deep.text), deep.api.requests.length]).toEqual([['depth'], 4]);

    const many = hyperItem({ items: Array.from({ length: 9 }, (_, n) => stub(`n${n}`)) });
    const wide = await pageFor(many, { '*': hyperItem({ label: 'Row' }) }, { limits: { sources: 4 } });
    expect([causes(wide.text).length, wide.api.requests.length]).toEqual([5, 5]);

    const tenOf = (level) => Array.from({ length: 10 }, () => stub(`#l${level}`));
    const levels = Array.from({ length: 9 }, (_, n) => ({
      id: `l${n}`,
      render: 'none',
      items: tenOf(n + 1),
    }));
    const bomb = await pageFor(hyperItem({ items: [...tenOf(0), ...levels] }), {}, { limits: { nodes: 50 } });
    expect(causes(bomb.text)).toContain('limit');
    expect(bomb.text.length).toBeLessThan(200_000);
  });

  it('calls only upstreams, and lends credentials only to those that share the session', async () => {
    const [stranger, apart, shared] = await Promise.all([1, 2, 3].map(() => startApi({ '/a': { n: 1 } })));
    const links = [stranger, apart, shared].map(({ url }) => embed(`${url}/a`));
    const main = await startApi({ '/': hyperItem({ links }) });
    const site = await startViewgate({
      upstreams: {
        main: { url: main.url },
        apart: { url: apart.url, mount: '/apart' },
        shared: { url: shared.url, mount: '/shared', sharedSession: true },
      },
    });
    expect(causes((await site.get('/', { cookie: 'id=1' })).text)).toEqual(['allowlist']);
    const cookies = [stranger, apart, shared].map(({ requests }) =>
      requests.map(({ headers }) => headers.cookie),
    );
    expect(cookies).toEqual([[], [undefined], ['id=1']]);
  });

  it('embeds pictures, shows text, and keeps HTML in a sandbox', async () => {
    const links = [embed('a.png', { type: 'image/png', label: 'Map' }), embed('note'), embed('doc')];
    const { api, text } = await pageFor(hyperItem({ links }), {
      '/v1/note': '<b>plain</b>',
      '/v1/doc': reply('<script>run()</script>', { 'content-type': 'text/html' }),
    });
    expect(elements(text, 'img', 'iframe')).toMatchObject([
      { src: '/app/a.png', alt: 'Map' },
      { src: '/app/doc', sandbox: '' },
    ]);
    expect(text).toContain('&lt;b&gt;plain');
    expect(api.to('/v1/a.png')).toEqual([]);
  });

  it('shows nothing of an upstream that exposes only routes, unless the route has a profile', async () => {
    const closed = await startApi({ '/raw': { pin: 'withheld' }, '/ok': { name: 'Fine', pin: 'withheld' } });
    const parameters = [{ name: 'p', type: 'select', related: `${closed.url}/raw` }];
    const links = [embed(`${closed.url}/raw`), embed(`${closed.url}/ok`)];
    const main = await startApi({ '/': hyperItem({ links, actions: [{ href: '/', parameters }] }) });
    const site = await startViewgate(
      {
        upstreams: { main: { url: main.url }, closed: { url: closed.url, mount: '/c', expose: 'routes' } },
        routes: [
          { path: '/c/raw', view: 'raw.json' },
          { path: '/c/ok', profile: 'ok.json' },
        ],
      },
      { files: { 'views/ok.json': { thing: { name: {} } }, 'views/raw.json': { template: 'local:raw' } } },
    );
    const { text } = await site.get('/');
    expect([texts(text, 'dd'), causes(text).length]).toEqual([['Fine'], 2]);
    expect(text).not.toContain('withheld');
  });
});
