import { expect, it } from 'vitest';
import { startApplication } from '../../support/applications.js';

const start = (template) =>
  startApplication({ '/a': { name: 'A </title> & B' } }, [{ path: '/', api: '/api/a', template: 't' }], {
    templates: { t: template, 'viewgate/page': '[{{ title }}]{% slot "content" %}{% endslot %}' },
  });

it.each([
  ['\n<title>{{ name }}</title><h1>H</h1>', '[A &lt;/title&gt; &amp; B]<h1>H</h1>'],
  ['<TITLE>a\n &mdash; &#x62; &no;</TITLE>', '[a — b &amp;no;]'],
  ['<title></title><h1>a &middot; <b>b</b></h1>', '[a · b]<h1>a &middot; <b>b</b></h1>'],
  ['<svg><title>Icon</title></svg><h1>H</h1>', '[H]<svg><title>Icon</title></svg><h1>H</h1>'],
])('the page of %j is titled by a leading <title>, else by its <h1>', async (template, page) => {
  const { site } = await start(template);
  expect((await site.get('/')).text).toBe(page);
});

it('a fragment keeps its <title>, which htmx gives to the window', async () => {
  const { site } = await start('<title>T</title>text');
  expect((await site.fragment('/')).text).toBe('<title>T</title>text');
});
