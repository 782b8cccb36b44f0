import { describe, expect, it } from 'vitest';
import { elements, hyperItem, startMounted, texts } from '../../support/generated.js';
import { json, reply } from '../../support/servers.js';

const REFUSAL = json({ title: 'Not saved', errors: { nick: ['Is taken'], other: ['Is odd'] } }, {}, 422);
const TYPED = '"><b>$& é';
const valuesIn = (html) =>
  Object.fromEntries(
    elements(html, 'input', 'textarea').map(({ name, value, text }) => [name, value ?? text]),
  );

describe('a refused hand-written form', () => {
  const row = (id) => `<form method="post" action="/app/save"><input type="hidden" name="id" value="${id}">
    <input name=nick value="old"><input type="password" name="word"><textarea name="bio">old</textarea>
    <select name="size"><option selected>S<option>L</select>
    <input type="checkbox" name="a" checked><input type="checkbox" name="b" value="1"></form>`;
  const fields = { id: '2', nick: TYPED, word: 'hunter2', bio: TYPED, size: 'L', b: '1' };
  const start = (refusal = REFUSAL) =>
    startMounted(
      { '/v1/page': json({}, { 'view-template': 'local:form' }), '/v1/save': refusal },
      { files: { 'templates/form.njk': `<h1>Mine</h1>${row(1)}${row(2)}` } },
    );

  it('comes back on its own page, as it was filled in but for the password', async () => {
    const { site } = await start();
    const { status, text } = await site.post('/app/save', fields, { referer: `${site.url}/app/page` });
    const second = text.slice(text.lastIndexOf('<form'));
    expect([status, texts(text, 'h1', 'b')]).toEqual([422, ['Mine', 'Not saved']]);
    expect(text).toContain(row(1));
    expect(valuesIn(second)).toMatchObject({ nick: TYPED, word: '', bio: TYPED });
    const chosen = elements(second, 'option', 'input').filter(
      (each) => 'selected' in each || 'checked' in each,
    );
    expect(chosen.map((each) => each.name ?? each.text)).toEqual(['L', 'b']);
    expect(text).not.toContain('hunter2');
  });

  it('leads back to its own page, though the browser is now at its action', async () => {
    const { api, site } = await start();
    const first = await site.post('/app/save', fields, { referer: `${site.url}/app/page` });
    const again = { ...fields, '_vg-page': valuesIn(first.text)['_vg-page'] };
    const retry = () => site.post('/app/save', again, { referer: `${site.url}/app/save` });
    expect(texts((await retry()).text, 'h1')).toEqual(['Mine']);
    api.routes['/v1/save'] = reply('', {}, 204);
    expect((await retry()).headers.location).toBe('/app/page');
    expect(new Set(api.to('/v1/save').map(({ body }) => body.toString())).size).toBe(1);
  });

  it('comes back alone for htmx, with a message that came as plain text', async () => {
    const { site } = await start(reply('Out of stock', { 'content-type': 'text/plain' }, 409));
    const { text } = await site.post('/app/save', fields, {
      referer: `${site.url}/app/page`,
      'hx-request': 'true',
    });
    expect(text).toMatch(/^<form[^]*Out of stock[^]*<\/form>$/);
    expect(valuesIn(text).id).toBe('2');
  });

  it('is made anew from its fields when its page is unknown', async () => {
    const { site } = await start();
    const sent = { _method: 'PUT', csrf_token: 't', nick: TYPED, newPassword: 'hunter2' };
    const { status, text } = await site.post('/app/save', sent);
    expect([status, valuesIn(text)]).toEqual([422, { ...sent, newPassword: '' }]);
    expect(texts(text, 'li')).toEqual(['Nick: Is taken', 'Other: Is odd']);
  });
});

describe('the hand-written form that is filled in again', () => {
  async function refuse(html, url, fields) {
    const { site } = await startMounted(
      { '/v1/page': json({}, { 'view-template': 'local:form' }), '/v1/save': REFUSAL },
      { files: { 'templates/form.njk': `<h1>Mine</h1>${html}` } },
    );
    return (await site.post(url, fields, { referer: `${site.url}/app/page` })).text;
  }
  const valuesOf = (html, wanted) =>
    elements(html, 'input').flatMap(({ name, value }) => (name === wanted ? (value ?? '') : []));

  it('is the one with the query that was posted to', async () => {
    const row = (id) => `<form method=post action="save?id=${id}&amp;csrf=new"><input name=nick></form>`;
    const text = await refuse(row(1) + row(2), '/app/save?id=2&csrf=old', { nick: 'Two' });
    expect(valuesOf(text, 'nick')).toEqual(['', 'Two']);
  });

  it.each([
    ['is not that of another record', { id: '2', token: 'new' }, ['Error 422'], ['2']],
    ['may have another one-time token', { id: '1', token: 'old' }, ['Mine'], ['1']],
  ])('%s', async (_name, hidden, headings, ids) => {
    const form = `<form method=post action=save><input type=hidden name=id value=1>
      <input type=hidden name=token value=new><input name=nick></form>`;
    const text = await refuse(form, '/app/save', { ...hidden, nick: 'Mo' });
    expect([texts(text, 'h1'), valuesOf(text, 'id'), valuesOf(text, 'nick')]).toEqual([
      headings,
      ids,
      ['Mo'],
    ]);
  });

  it('has the controls that name it from outside, and each select of one name its own choice', async () => {
    const select = '<select name="size[]"><option>S<option>L</select>';
    const html = `<input form=f name=nick><form id=f method=post action=save>${select}${select}</form>`;
    const text = await refuse(html, '/app/save', 'nick=Mo&size[]=L&size[]=S');
    expect(valuesOf(text, 'nick')).toEqual(['Mo']);
    expect(elements(text, 'option').map((each) => 'selected' in each)).toEqual([false, true, true, false]);
  });
});

describe('a form that is drawn again', () => {
  it('has lists of a bounded length', async () => {
    const parameters = [{ name: 'n', multiple: true, options: [0] }];
    const { site } = await startMounted({
      '/v1/page': hyperItem({ actions: [{ label: 'A', href: '', parameters }] }),
    });
    const many = JSON.stringify(Array.from({ length: 5000 }, (_, n) => n));
    const fields = { ...valuesIn((await site.get('/app/page')).text), 'n:json': many, '_vg-edit': 'update' };
    expect(elements((await site.post('/app/page', fields)).text, 'option')).toHaveLength(1000);
  });
});

describe('a generated form in a lazy slot', () => {
  it('is in the page that draws it again', async () => {
    const _view = { template: 'local:shell', slots: { main: { 'x-source': '/app/part', 'x-load': 'lazy' } } };
    const part = hyperItem({
      actions: [{ label: 'Edit', href: '/v1/save', parameters: [{ name: 'nick' }] }],
    });
    const { site } = await startMounted(
      { '/v1/page': { _view }, '/v1/part': part, '/v1/save': REFUSAL },
      { files: { 'templates/shell.njk': '<h1>Shell</h1>{% slot "main" %}{% endslot %}' } },
    );
    const fields = { ...valuesIn((await site.fragment('/app/page?_slot=main')).text), nick: TYPED };
    for (const { text } of [
      await site.post('/app/save', fields),
      await site.post('/app/page', { ...fields, '_vg-edit': 'update' }),
    ]) {
      expect([texts(text, 'h1')[0], valuesIn(text).nick]).toEqual(['Shell', TYPED]);
    }
  });
});

describe('a refused generated form', () => {
  async function refuse(change = () => {}) {
    const parameters = [{ name: 'nick' }, { name: 'word', type: 'password' }];
    const page = hyperItem({ label: 'Account', actions: [{ label: 'Edit', href: '/v1/save', parameters }] });
    const { api, site } = await startMounted({ '/v1/page': page, '/v1/save': REFUSAL });
    const fields = { ...valuesIn((await site.get('/app/page')).text), nick: TYPED, word: 'hunter2' };
    change(api, fields);
    return site.post('/app/save', fields);
  }

  it('is open on its page, with each message at its field', async () => {
    const { status, text } = await refuse();
    expect([status, texts(text, 'h1', 'li', 'small')]).toEqual([
      422,
      ['Account', 'Other: Is odd', 'Is taken'],
    ]);
    expect(elements(text, 'details')[0].open).toBe('');
    expect(valuesIn(text)).toMatchObject({ nick: TYPED, word: '' });
  });

  it.each([
    ['its page is gone', (api) => delete api.routes['/v1/page']],
    ['its page no longer has it', (api) => (api.routes['/v1/page'] = { a: 1 })],
    ['it names a page elsewhere', (_api, fields) => (fields['_vg-page'] = '//elsewhere.example/')],
  ])('still keeps what was typed when %s', async (_why, change) => {
    const { status, text } = await refuse(change);
    expect([status, valuesIn(text).nick, text.includes('hunter2')]).toEqual([422, TYPED, false]);
  });
});
