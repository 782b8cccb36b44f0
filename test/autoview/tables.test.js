import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { elements, hyperItem, linksIn, pageFor, startMounted, texts } from '../support/generated.js';
import { json } from '../support/servers.js';
import { customers, issues, pods } from '../support/wide-replies.js';

/** The page of what `make` gives for the API's URL. */
async function pageOf(make, config) {
  const { api, site } = await startMounted({}, config);
  api.routes['/v1/page'] = make(`${api.url}/v1`);
  return (await site.get('/app/page')).text;
}
const wide = (n) => Object.fromEntries(Array.from({ length: 12 }, (_, m) => [`m${m}`, `value ${n}.${m}`]));

describe('a table of wide rows', () => {
  it('leads with the name, which opens the row, and leaves the rest to its page', async () => {
    const text = await pageOf(issues);
    const headings = texts(text, 'th');
    expect(headings[0]).toBe('Title');
    expect(headings).toEqual(expect.arrayContaining(['Number', 'User', 'State', 'Created at']));
    expect(headings.length).toBeLessThanOrEqual(7);
    expect(headings.join()).not.toMatch(/URL|Node|Milestone|More/);
    expect(elements(text, 'a').slice(0, 2)).toMatchObject([
      { text: 'Crash when the list is empty', href: '/app/issues/1' },
      { text: 'ada', href: '/app/users/ada' },
    ]);
  });

  it('folds the rest away in a row that has no page', async () => {
    const { text } = await pageFor(customers());
    expect(texts(text, 'th')).toEqual(['Name', 'Balance', 'Created', 'Currency', 'Email', 'More']);
    expect(texts(text, 'details')).toHaveLength(10);
    expect(texts(text, 'details')[0]).toMatch(/cus_NffrFeUfNV2Hi0.*1 Mill Lane.*Footer 0/);
  });

  it('folds it away too where the URL is elsewhere, or is a file', async () => {
    for (const url of ['https://example.com/a', '/v1/files/a.pdf']) {
      const { text } = await pageFor([{ name: 'A', url, ...wide(0) }]);
      expect([linksIn(text).A, texts(text, 'details').length]).toEqual([undefined, 1]);
    }
  });

  it('finds the name and the columns a level down', async () => {
    const { text } = await pageFor(pods());
    expect(texts(text, 'th')).toEqual(expect.arrayContaining(['Name', 'Namespace', 'Status phase']));
    expect(texts(text, 'td')[0]).toBe('web-7d4b9c8f6d-x2k0p');
  });

  it('opens a row that has no name by its id', async () => {
    const { text } = await pageFor([{ ...wide(0), href: '/v1/things/7', id: 7 }]);
    expect([texts(text, 'th')[0], linksIn(text)]).toEqual(['ID', { 7: '/app/things/7' }]);
  });

  it('opens a row that has neither by its first text, in place of its URL', async () => {
    const { text } = await pageFor([{ url: '/v1/page/1/', status: 'draft', motto: 'Onward', public: true }]);
    expect([texts(text, 'th'), linksIn(text)]).toEqual([
      ['Motto', 'Status', 'Public'],
      { Onward: '/app/page/1/' },
    ]);
    expect(linksIn((await pageFor([{ url: '/v1/page/1/', id: 1, caption: 'One' }])).text)).toEqual({
      One: '/app/page/1/',
    });
  });

  it('is made of what unlike records have in common', async () => {
    const own = (n) => Object.fromEntries(['a', 'b', 'c'].map((key) => [key + n, `own ${key}${n}`]));
    const { text } = await pageFor([1, 2, 3, 4].map((n) => ({ ...own(n), title: `Thing ${n}` })));
    expect(texts(text, 'th')[0]).toBe('Title');
    expect(text).toContain('own c4');
  });

  it('loses no value of a row that has no page', async () => {
    const name = fc.constantFrom(
      ...'id name first_name last_name metadata status email tags a b c d e'.split(' '),
    );
    const word = fc
      .tuple(fc.nat(9999), fc.constantFrom(0, 20, 60))
      .map(([n, more]) => `${'so on '.repeat(more)}W${n}W`);
    const { row } = fc.letrec((tie) => ({
      any: fc.oneof(
        { maxDepth: 2 },
        word,
        word,
        fc.constant(null),
        tie('row'),
        fc.array(tie('any'), { maxLength: 6 }),
      ),
      row: fc.dictionary(name, tie('any'), { noNullPrototype: true }),
    }));
    const { api, site } = await startMounted({});
    const isWhole = async (rows) => {
      api.routes['/v1/page'] = json(rows);
      const { text } = await site.get('/app/page');
      expect((JSON.stringify(rows).match(/W\d+W/g) ?? []).filter((each) => !text.includes(each))).toEqual([]);
    };
    await fc.assert(fc.asyncProperty(fc.array(row, { maxLength: 4 }), isWhole), { seed: 4, numRuns: 150 });
  });

  it("is whole in a site's own template that draws `table.rows`", async () => {
    const own =
      '{% for row in table.rows %}{% for cell in row.cells %}<i>{{ cell.value.text }}</i>{% endfor %}{% endfor %}';
    const files = { 'templates/viewgate/table.njk': own };
    const { text } = await pageFor([{ url: '/v1/a', ...wide(0) }], {}, { files });
    expect(texts(text, 'i')).toEqual(['/app/a', ...Object.values(wide(0))]);
  });
});

describe('all columns stay, in their order,', () => {
  it('in a small table, but for the name, which comes first in place of the URL', async () => {
    const owner = { url: '/v1/users/1', first_name: 'Ada', last_name: 'King', age: 36 };
    const tags = ['a', 'b', 'c', 'd', 'e'];
    const { text } = await pageFor([{ url: '/v1/pets/1', id: 1, note: null, name: 'Rex', owner, tags }]);
    expect(texts(text, 'th')).toEqual(['Name', 'ID', 'Note', 'Owner', 'Tags']);
    expect(texts(text, 'td')).toEqual(['Rex', '1', '—', 'Ada King', 'abc+2']);
    expect(linksIn(text)).toEqual({ Rex: '/app/pets/1', 'Ada King': '/app/users/1' });
  });

  it('in Hyper-Item', async () => {
    const item = (n) => ({ properties: Object.entries(wide(n)).map(([name, value]) => ({ name, value })) });
    const { text } = await pageFor(hyperItem({ items: [item(0), item(1)] }));
    expect(texts(text, 'td')).toEqual([0, 1].flatMap((n) => Object.values(wide(n))));
  });

  it('under a profile', async () => {
    const names = [...Object.keys(wide(0)).toReversed(), 'name'];
    const { text } = await pageFor(json([{ name: 'A', ...wide(0) }], { link: '</v1/pod>; rel=profile' }), {
      '/v1/pod': { thing: Object.fromEntries(names.map((name) => [name, { prompt: name }])) },
    });
    expect(texts(text, 'th')).toEqual(names);
  });
});

describe('one column opens every row:', () => {
  const withUrls = (rows) => rows.map((row, at) => ({ ...row, url: `/v1/page/${at + 1}` }));
  const firstCells = (html) => [...html.matchAll(/<tr><td[^>]*>(.*?)<\/td>/g)].map(([, cell]) => cell);
  const opening = (...words) => words.map((each, at) => `<a href="/app/page/${at + 1}">${each}</a>`);

  it('the name, for which a row without one has its email, and never as `mailto:`', async () => {
    const rows = ['Ada', null, null].map((name, at) => ({
      email: `u${at}@example.com`,
      id: at,
      full_name: name,
    }));
    for (const body of [
      withUrls(rows),
      withUrls(rows).map(({ url, ...row }) => ({ ...row, _links: { self: { href: url } } })),
    ]) {
      const { text } = await pageFor(body);
      expect(texts(text, 'th')).toEqual(['Full name', 'Email', 'ID']);
      expect(firstCells(text)).toEqual(opening('Ada', 'u1@example.com', 'u2@example.com'));
    }
  });

  it.each(['task', 'body', 'text', 'comment', 'question_text'])(
    'else the beginning of its %s',
    async (name) => {
      const rows = ['Buy milk', 'word '.repeat(40), null].map((words, at) => ({ id: at + 1, [name]: words }));
      const { text } = await pageFor(withUrls(rows));
      expect(firstCells(text)).toEqual(opening('Buy milk', `${'word '.repeat(15).trim()}…`, '3'));
    },
  );

  it('else the id', async () => {
    const { text } = await pageFor(withUrls([{ colour: 'Red', id: 1 }]));
    expect([texts(text, 'th'), firstCells(text)]).toEqual([['ID', 'Colour'], opening('1')]);
  });

  it('in its own place in Hyper-Item, where a row that is empty there has a link of its own', async () => {
    const item = (name, at) => ({
      properties: Object.entries({ size: 4, colour: 'Red', name }).map(([key, value]) => ({
        name: key,
        value,
      })),
      links: [{ rel: 'details', href: `/v1/page/${at + 1}` }],
    });
    const { text } = await pageFor(hyperItem({ items: ['Fern', null].map(item) }));
    expect(texts(text, 'th')).toEqual(['Size', 'Colour', 'Name', 'Actions']);
    expect(linksIn(text)).toEqual({ Fern: '/app/page/1', Details: '/app/page/2' });
    expect(elements(text, 'td').find((cell) => cell.text === 'Fern').class).toBe('vg-opens');
  });
});

describe('the columns of a list', () => {
  it('are the same on its pages, however long, full and varied the values are', async () => {
    const words = fc.integer({ min: 1, max: 30 }).map((n) => 'some '.repeat(n).trim());
    const time = fc.constantFrom('2026-01-05T08:15:30Z', '2026-11-25T18:15:30Z');
    const row = fc.record(
      {
        id: fc.nat(9999),
        title: words,
        body: fc.option(words, { freq: 2 }),
        motto: words,
        price: fc.option(fc.constantFrom('1.50', '12000.00'), { freq: 2 }),
        status: fc.constantFrom('new', 'waiting_for_parts'),
        tags: fc.array(words, { maxLength: 3 }),
        is_published: fc.boolean(),
        views: fc.nat(3),
        created_at: time,
        updated_at: time,
      },
      { noNullPrototype: true },
    );
    const { api, site } = await startMounted({});
    const seen = new Set();
    for (const results of fc.sample(fc.array(row, { minLength: 1, maxLength: 4 }), {
      seed: 7,
      numRuns: 40,
    })) {
      api.routes['/v1/page'] = json({ count: 99, next: '?page=2', results });
      seen.add(texts((await site.get('/app/page')).text, 'th').join());
    }
    expect([...seen]).toEqual([expect.stringMatching(/^Title,.*Price,Status/)]);
  });

  it('are aligned as numbers where they hold decimals as text, but not versions or postcodes', async () => {
    const row = (price) => ({ price, version: '1.2', zip: '10115', note: null });
    const { text } = await pageFor(['12.50', '-3', null].map(row));
    expect(elements(text, 'th').map((each) => each.class)).toEqual([
      'vg-number',
      undefined,
      undefined,
      undefined,
    ]);
  });
});
