import { request as forward } from 'node:http';
import { describe, expect, it } from 'vitest';
import { startAsPlugin } from '../support/applications.js';
import { htmxIdle, useBrowser } from '../support/browser.js';
import { MODES } from '../support/modes.js';
import { describeWith } from '../support/needs.js';
import { json, startApi } from '../support/servers.js';

const PATIENT = { timeout: 15_000 };
const FIELDS =
  '<input name="title" value="{{ post.title }}"><input name="tags:list"><button>Save</button></form>';
const FILES = {
  'templates/viewgate/page.njk': `<!doctype html><title>{{ title }}</title><link rel="icon" href="{{ "viewgate.css" | asset }}">
    <meta name="htmx-config" content='{"includeIndicatorStyles":false,"includeIndicatorCSS":false}'>
    <script src="{{ "htmx.js" | asset }}" defer></script>
    {% for name in scripts %}<script src="{{ name | asset }}" defer></script>{% endfor %}
    <nav>{{ $context.count.n }} posts, for {{ $context.count.who }}</nav>{% slot "content" %}{% endslot %}`,
  'templates/new.njk': `<h1>New</h1><form method="post" hx-boost="true">${FIELDS}`,
  'templates/post.njk': `<h1>{{ post.title }}</h1><p>{{ post.tagList | join("+") }}</p>
    <form method="post" hx-put="{{ $request.path }}" hx-swap="outerHTML">${FIELDS}`,
  'templates/viewgate/errors/404.njk': '<h1>Lost</h1>',
};

function startBlog() {
  const posts = [];
  const save = (request, response) => {
    const { post } = JSON.parse(request.body);
    if (post.title.length < 3)
      return json({ errors: { 'post.title': ['is too short'] } }, {}, 422)(request, response);
    json({ id: posts.push(post) }, { 'set-cookie': 'who=author; Path=/' })(request, response);
  };
  const show = (request, response) => json({ post: posts[request.url.at(-1) - 1] })(request, response);
  return startApi({
    'POST /posts': save,
    'PUT /posts/1': save,
    '/posts/1': show,
    '/posts/2': show,
    '/count': (request, response) =>
      json({ n: posts.length, who: request.headers.cookie ?? 'anyone' })(request, response),
  });
}

/** An ingress that cuts `/in` off the path. */
function startIngress(origin) {
  const pass = ({ url, method, headers, body }, response) =>
    forward(
      origin + url.slice('/in'.length),
      { method, headers: { ...headers, 'x-forwarded-prefix': '/in' } },
      (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    ).end(body);
  return startApi({ '*': pass });
}

describeWith('chromium', 'a site with its own routes, as a plugin behind an ingress', () => {
  const open = useBrowser();

  describe.each(MODES)('$mode', ({ browser, config }) => {
    it('refuses, creates, edits and misses a post', async () => {
      const body = { post: { title: '/title', tagList: '/tags' } };
      const options = {
        ...config,
        prefix: '/blog',
        server: { trustProxy: true },
        upstreams: { blog: { url: (await startBlog()).url, mount: '/api', expose: 'routes' } },
        context: { count: '/api/count' },
        routes: [
          { path: '/new', api: false, template: 'new' },
          { path: '/new', api: 'POST /api/posts', body, redirect: '/post/{id}' },
          { path: '/post/:n', api: '/api/posts/{n}', template: 'post' },
          { path: '/post/:n', api: 'PUT /api/posts/{n}', body, redirect: '/post/{{ id }}' },
        ],
      };
      const site = `${(await startIngress(await startAsPlugin(options, FILES))).url}/in/blog`;
      const page = await open(`${site}/new`, browser);
      const shows = (text) =>
        expect.poll(() => page.innerText('body').catch(() => ''), PATIENT).toMatch(text);
      async function save(title, tags) {
        await htmxIdle(page);
        await page.fill('[name=title]', title);
        if (tags) await page.fill('[name="tags:list"]', tags);
        await page.click('button');
      }

      for (const [id, heading, title] of [
        [1, 'New', 'First & <b>'],
        [2, 'First', 'Second'],
      ]) {
        await save('x', 'a, b');
        await shows(new RegExp(`^${id - 1} posts.*${heading}.*is too short`, 's'));
        expect(await page.inputValue('[name=title]')).toBe('x');
        await save(title);
        await shows(new RegExp(`^${id} posts, for who=author\\s+${title}\\s+a\\+b`));
        expect(page.url()).toBe(`${site}/post/${id}`);
      }
      expect((await page.goto(`${site}/post/9`)).status()).toBe(404);
      await shows(/2 posts.*Lost/s);
    });
  });
});
