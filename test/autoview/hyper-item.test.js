import { describe, expect, it } from 'vitest';
import { elements, hyperItem, linksIn, pageFor, startMounted, texts } from '../support/generated.js';

const property = (name, value, more) => ({ name, value, ...more });
const show = (item, ...rest) => pageFor(hyperItem(item), ...rest);

describe('a Hyper-Item page', () => {
  it('shows label, description, stamps, and properties by their type', async () => {
    const { text } = await show({
      label: 'Ferry',
      description: 'Crosses daily',
      id: 'f1',
      created: { by: 'harbour', date: '2020-02-03T04:05:06+02:00' },
      properties: [
        property('built', '1999-12-31', { type: 'date', label: 'Built in' }),
        property('state', 'ok', { display: 'Seaworthy' }),
        property('contact', 'desk@example.com', { type: 'email' }),
        property('seats', 0, { type: 'number' }),
        property('odd', '2023-02-30', { type: 'date' }),
      ],
    });
    expect(texts(text, 'title', 'h1')).toEqual(['Ferry', 'Ferry']);
    expect(texts(text, 'dt')).toEqual(['Built in', 'State', 'Contact', 'Seats', 'Odd']);
    expect(texts(text, 'dd')).toEqual(['Dec 31, 1999', 'Seaworthy', 'desk@example.com', '0', '2023-02-30']);
    expect(texts(text, 'small')[0]).toMatch(/^Created Feb 3, 2020, 4:05\sAM UTC\+02:00 by harbour$/);
    expect(linksIn(text)).toEqual({ 'desk@example.com': 'mailto:desk@example.com' });
    expect(text).toContain('id="f1"');
    expect(text).toContain('Crosses daily');
  });

  it.each([['none'], [['none']]])('leaves out secrets, and all that has render %j', async (render) => {
    const { text } = await show({
      label: 'Shown',
      data: { a: 'withheld' },
      properties: [
        property('a', 'withheld', { render }),
        property('b', 'withheld', { type: 'hidden' }),
        property('c', 'withheld', { type: 'password', display: 'withheld' }),
      ],
      items: [{ label: 'withheld', render }],
      links: [{ label: 'withheld', href: '/v1/withheld', render }],
      actions: [
        { label: 'withheld', href: '/v1/withheld', render },
        { label: 'Sign in', href: '/v1/in', parameters: [property('p', 'withheld', { type: 'password' })] },
      ],
    });
    expect(text).toContain('Sign in');
    expect(text).not.toContain('withheld');
    expect((await show({ label: 'withheld', render })).text).not.toContain('withheld');
  });

  it('makes alike sub-items a table whose rows are anchors and lead to their details', async () => {
    const row = (id, name) => ({
      id,
      label: name,
      properties: [property('n', Number(id)), property('name', name)],
      links: [{ rel: 'details', href: `boats/${id}` }],
    });
    const { text } = await show({
      items: [row('1', 'Tern'), row('2', 'Skua')],
      links: [
        { rel: 'next', href: '?p=3' },
        { rel: 'previous', href: '?p=1', label: 'Newer' },
      ],
    });
    expect(texts(text, 'th')).toEqual(['N', 'Name']);
    expect(elements(text, 'tr').map(({ id }) => id)).toEqual([undefined, '1', '2']);
    expect(Object.entries(linksIn(text))).toEqual([
      ['Tern', '/app/boats/1'],
      ['Skua', '/app/boats/2'],
      ['Newer', '/app/page?p=1'],
      ['Next', '/app/page?p=3'],
    ]);
  });

  it('nests sub-items that have their own, and keeps equal ids apart', async () => {
    const { text } = await show({
      label: 'A',
      id: 'x',
      items: [{ label: 'B', id: 'x', items: [{ label: 'C' }] }],
    });
    expect(texts(text, 'h1', 'h2', 'td')).toEqual(['A', 'B', 'C']);
    expect(elements(text, 'div').flatMap(({ id }) => id ?? [])).toEqual(['x', 'x-2']);
  });

  it('puts an action beside the property that is its context', async () => {
    const action = (label, context) => ({ label, context, href: '/v1/page', method: 'POST' });
    const { text } = await show({
      properties: [property('a', 1), property('b', 2)],
      actions: [action('Beside', 'b'), action('Astray', 'c')],
    });
    expect(texts(text, 'dd')).toEqual(['1', '2Beside']);
    expect(texts(text, 'button')).toEqual(['Astray', 'Beside']);
  });

  it('keeps text as text, and drops links that would run or that leave the API by a relative URL', async () => {
    const nasty = '"><script>{{ 7*7 }}$&</script>';
    const { text } = await show({
      label: nasty,
      id: nasty,
      type: nasty,
      properties: [
        property(nasty, nasty, { description: nasty }),
        property('u', 'javascript:a()', { type: 'url' }),
      ],
      links: ['javascript:a()', ' JavaScript:a()', 'data:text/html,x', '/private'].map((href) => ({
        label: 'L',
        href,
      })),
      actions: [
        { label: nasty, href: '/v1/a', parameters: [property(nasty, nasty, { placeholder: nasty })] },
      ],
    });
    expect(texts(text, 'h1', 'dt')).toEqual([nasty, nasty, 'U']);
    expect(elements(text, 'script')).toHaveLength(1);
    expect(linksIn(text)).toEqual({ Cancel: '/app/page' });
    expect(elements(text, 'input').at(-1)).toMatchObject({ value: nasty, placeholder: nasty });
  });

  it('disables forms that lead off the upstreams, or that it cannot encode', async () => {
    const parameters = [{ name: 'q' }];
    const { text } = await show({
      actions: [
        { label: 'Away', href: 'https://elsewhere.example/a', parameters },
        { label: 'XML', href: '/v1/a', encoding: 'application/xml', parameters },
      ],
      links: [{ label: 'Broken', template: '/v1/a{?q' }],
    });
    expect(elements(text, 'form')).toEqual([]);
    expect(elements(text, 'button').map(({ disabled }) => disabled)).toEqual(['', '', '']);
  });

  it('shows an error document, whatever its status', async () => {
    const error = { label: 'Closed', message: 'Come back at nine.', code: 'E9' };
    expect(texts((await show(error)).text, 'h1', 'p')).toEqual(['Closed', 'Come back at nine. E9']);
    const { status, text } = await pageFor(hyperItem(error, {}, 409));
    expect([status, texts(text, 'h1')]).toEqual([409, ['Closed']]);
    expect(text).toMatch(/E9[^]*Come back at nine\./);
  });

  it('follows a link with the headers that it asks for', async () => {
    const wanted = { accept: 'application/x+json', 'accept-language': 'de', 'accept-profile': '<urn:a>' };
    const { api, site, text } = await show(
      { links: [{ label: 'German', href: '/v1/other?q=a%20b#top', ...wanted }] },
      { '/v1/other': { title: 'Hallo' } },
    );
    const [url, fragment] = linksIn(text).German.split('#');
    expect([fragment, texts((await site.get(url)).text, 'h1')]).toEqual(['top', ['Hallo']]);
    expect(api.to('/v1/other')).toMatchObject([{ url: '/v1/other?q=a%20b', headers: wanted }]);
    expect((await site.get('/app/other?_vg-accept=a%0D%0Ab')).status).toBe(400);
  });
});

describe("a user's templates", () => {
  const fleet = {
    items: [
      { type: 'boat', label: 'Tern', properties: [property('knots', 12)] },
      { type: '../page', label: 'Odd' },
    ],
  };

  it('draw the items of their type', async () => {
    const files = { 'templates/viewgate/types/boat.njk': '<b>{{ label }} does {{ values.knots }}</b>' };
    const { text } = await show(fleet, {}, { files });
    expect(texts(text, 'b', 'h2')).toEqual(['Tern does 12', 'Odd']);
  });

  it('may use the built-in macros', async () => {
    const boat =
      '{% from "local:viewgate/form.njk" import form %}{% for each in forms %}{{ form(each) }}{% endfor %}';
    const item = { type: 'boat', actions: [{ label: 'Launch', href: '/v1/launch' }] };
    const { text } = await show(item, {}, { files: { 'templates/viewgate/types/boat.njk': boat } });
    expect(texts(text, 'main')).toEqual(['Launch']);
  });

  it('give way to the built-in one when they fail', async () => {
    const { text, headers } = await show(
      fleet,
      {},
      { files: { 'templates/viewgate/types/boat.njk': '{% if %}' } },
    );
    expect([texts(text, 'h2'), headers['viewgate-degraded']]).toEqual([['Tern', 'Odd'], '1']);
  });

  it('replace one part, or the words', async () => {
    const files = {
      'templates/viewgate/properties.njk': '<i>{{ properties[0].value.text }}</i>',
      'templates/viewgate/words.njk': '{% set links = { next: "Weiter" } %}',
    };
    const { text } = await show(
      { properties: [property('a', 5)], links: [{ rel: 'next', href: '?p=2' }] },
      {},
      { files },
    );
    expect(texts(text, 'i', 'a')).toEqual(['5', 'Weiter']);
  });

  it("choose words by the visitor's language", async () => {
    const words = '{% set yes = "Ja" if $request.locale == "de" else "Yes" %}';
    const { site, text } = await pageFor(
      { a: true },
      {},
      { files: { 'templates/viewgate/words.njk': words } },
    );
    const german = await site.get('/app/page', { 'accept-language': 'de' });
    expect([texts(text, 'dd'), texts(german.text, 'dd')]).toEqual([['Yes'], ['Ja']]);
  });

  it('can have a generated view in a slot', async () => {
    const _view = { template: 'local:shell', slots: { main: { template: 'local:viewgate/item' } } };
    const { site } = await startMounted(
      { '/v1/page': hyperItem({ label: 'Inside', properties: [property('a', 5)], _view }) },
      { files: { 'templates/shell.njk': '<aside>{% slot "main" %}{% endslot %}</aside>' } },
    );
    expect(texts((await site.get('/app/page')).text, 'aside')[0]).toMatch(/^Inside\s+A5$/);
  });
});

describe('Hyper-Item with more members than it needs', () => {
  it('is still an error', async () => {
    const { text } = await pageFor(
      hyperItem({ label: 'Oh', message: 'Sold out', code: 'E7', error: { at: 1 } }),
    );
    expect(texts(text, 'h1', 'b', 'code')).toEqual(['Oh', 'Sold out', 'E7']);
  });

  it('is still Hyper-Item as application/json with `data`', async () => {
    const properties = [{ name: 'n', label: 'Berths', value: 4 }];
    const { text } = await pageFor({ label: 'Ferry', properties, data: { internal: 'unshown' } });
    expect([texts(text, 'h1', 'dt'), text.includes('unshown')]).toEqual([['Ferry', 'Berths'], false]);
  });

  it('is not taken for an envelope whose `data` is all that it has', async () => {
    const { text } = await pageFor({
      data: [{ name: 'Ferry' }],
      links: [{ rel: 'up', label: 'Up', href: '/v1' }],
    });
    expect(text).toContain('Ferry');
  });
});
