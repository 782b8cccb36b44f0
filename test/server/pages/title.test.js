import { expect, it } from 'vitest';
import { startCommand } from '../../cli/command.js';
import { startApplication } from '../../support/applications.js';
import { folderWith } from '../../support/servers.js';

const start = (template) =>
  startApplication({ '/a': { name: 'A </title> & B' } }, [{ path: '/', api: '/api/a', template: 't' }], {
    templates: { t: template, 'viewgate/page': '[{{ title }}]{% slot "content" %}{% endslot %}' },
  });

it.each([
  ['\n<title>{{ name }}</title><h1>H</h1>', '[A &lt;/title&gt; &amp; B]<h1>H</h1>'],
  ['<TITLE>a\n &mdash; &#x62; &no;</TITLE>', '[a — b &amp;no;]'],
  ['<title></title><h1>a &middot; <b>b</b></h1>', '[a · b]<h1>a &middot; <b>b</b></h1>'],
  ['<!-- c -->\n<title>a < b &copy;</title>x', '[a &lt; b ©]<!-- c -->\nx'],
  ['<title>&amp;lt; &copy;</title>', '[&amp;lt; ©]'],
  ['<svg><title>Icon</title></svg><h1>H</h1>', '[H]<svg><title>Icon</title></svg><h1>H</h1>'],
])('the page of %j is titled by a leading <title>, else by its <h1>', async (template, page) => {
  const { site } = await start(template);
  expect((await site.get('/')).text).toBe(page);
});

it('a fragment keeps its <title>, which htmx gives to the window', async () => {
  const { site } = await start('<title>T</title>text');
  expect((await site.fragment('/')).text).toBe('<title>T</title>text');
});

it('--dev gives the same title, although the inspector marks each template', async () => {
  const { folder } = folderWith({
    'viewgate.yaml': `upstreams: { a: { url: 'http://127.0.0.1:9', mount: /api, discovery: false } }
routes: [{ path: /, view: v.json }]`,
    'views/v.json': { template: 't', slots: { name: { template: 'name' } } },
    'templates/t.njk': '<title>Of {% slot "name" %}{% endslot %}</title><h1>H</h1>',
    'templates/name.njk': 'Ada',
  });
  const site = await startCommand(['--dev'], { cwd: folder });
  const { text } = await site.get('/', { accept: 'text/html' });
  expect(text.match(/<title>.*?<\/title>/g)).toEqual(['<title>Of Ada</title>']);
});
