import { describe, expect, it } from 'vitest';
import { json, reply, startApi, startViewgate } from '../support/servers.js';

/** A page whose slot `a` is `/t/a`, next to a slot that always works. */
async function siteWith(templates, data = {}, config = {}) {
  const _view = { template: '/t/page', slots: { a: { template: '/t/a' }, b: { template: '/t/b' } } };
  const api = await startApi({
    '/page': json({ ...data, _view }),
    '/t/page': '{% slot "a" %}{% endslot %}|{% slot "b" %}{% endslot %}',
    '/t/b': 'fine{{ list }}',
    ...templates,
  });
  return { api, site: await startViewgate({ upstreams: { api: { url: api.url } }, ...config }) };
}

describe('a template from the network', () => {
  it('uses a library with layouts, macros and computed includes', async () => {
    const { site } = await siteWith(
      {
        '/t/a':
          '{% extends "lib/card.njk" %}{% from "lib/forms.njk" import field %}{% block body %}{{ super() }}{{ field("q", value=name) }}{% endblock %}',
        '/t/lib/card.njk':
          '<div>{% block body %}{% include "./icons/" ~ icon ~ ".njk" %}{% include "none.njk" ignore missing %}{% endblock %}</div>',
        '/t/lib/forms.njk': '{% macro field(name, value="") %}{% include "./input.njk" %}{% endmacro %}',
        '/t/lib/input.njk': '<input name="{{ name }}" value="{{ value }}">',
        '/t/lib/icons/star.njk': '*',
      },
      { name: '"Zoë"', icon: 'star' },
    );
    expect((await site.fragment('/page')).text).toBe(
      '<div>*<input name="q" value="&quot;Zoë&quot;"></div>|fine',
    );
  });

  it.each([
    ['reaches for the process', '{{ range.constructor("return process.version")() }}', 'render'],
    ['changes the model', '{{ list.push(2) }}', 'render'],
    [
      'never ends',
      '{% set r = range(9999) %}{% for a in r %}{% for b in r %}{% for c in r %}{% endfor %}{% endfor %}{% endfor %}',
      'budget',
    ],
    ['fills the heap', '{% set s = "ab" %}{% for i in range(99) %}{% set s = s ~ s %}{% endfor %}', 'budget'],
    ['includes itself', '{% include "./a" %}', 'budget'],
    ['has a syntax error', '{{ a b }}', 'syntax'],
    ['includes what is not there', '{% macro m() %}{% include "./gone" %}{% endmacro %}{{ m() }}', 'missing'],
  ])('that %s fails its own slot only', async (_, source, cause) => {
    const { site } = await siteWith(
      { '/t/a': `half${source}` },
      { list: [1] },
      { limits: { renderMs: 300 } },
    );
    const { text, headers } = await site.fragment('/page');
    expect(text).toMatch(new RegExp(`^<p [^>]*data-viewgate-error="${cause}".*\\|fine1$`));
    expect(headers['viewgate-degraded']).toBe('1');
  });

  it('cannot include from outside the allowlist', async () => {
    const other = await startApi({ '/secret': 'secret' });
    const { site } = await siteWith({ '/t/a': '{% include url %}' }, { url: `${other.url}/secret` });
    expect((await site.fragment('/page')).text).toContain('data-viewgate-error="allowlist"');
    expect(other.requests).toEqual([]);
  });

  it('has its errors logged with template, line and column', async () => {
    const { api, site } = await siteWith({
      '/t/a': '{% include "./inner" %}',
      '/t/inner': '\n {{ 1 | upper }}',
    });
    await site.fragment('/page');
    expect(site.logs).toContainEqual(
      expect.objectContaining({ url: `${api.url}/t/inner`, line: 2, column: 9 }),
    );
  });

  it('keeps data as text in URLs, unquoted attributes and scripts', async () => {
    const source = '<a href="{{ url }}" class={{ name }}></a><script>{{ end | json }}</script>';
    const { site } = await siteWith(
      { '/t/a': source },
      { url: 'javascript:go()', name: 'a onclick', end: '</script>' },
    );
    expect((await site.fragment('/page')).text).toBe(
      '<a href="about:invalid#blocked" class=a&#32;onclick></a><script>"\\u003c/script\\u003e"</script>|fine',
    );
  });

  it('escapes what fills a slot for where the slot stands', async () => {
    const { site } = await siteWith(
      { '/t/page': '<script>{% slot "a" %}{% endslot %}</script>', '/t/a': 'a = {{ v }}' },
      { v: '1;f()' },
    );
    expect((await site.fragment('/page')).text).toBe('<script>a = "1;f()"</script>');
  });

  it("formats exact numbers for the visitor's locale", async () => {
    const headers = { 'content-type': 'application/json', 'view-template': '/t/n' };
    const api = await startApi({
      '/n': reply('{"n":9007199254740993}', headers),
      '/t/n': '{{ n | number }}',
    });
    const site = await startViewgate(api);
    expect((await site.fragment('/n', { 'accept-language': 'de' })).text).toBe('9.007.199.254.740.993');
  });
});
