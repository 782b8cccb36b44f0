import { describe, expect, it } from 'vitest';
import { pageFor, texts } from '../support/generated.js';

const ROWS = [{ amount: 1 }, { amount: 2 }];
const wide = Object.fromEntries(Array.from({ length: 12 }, (_, at) => [`m${at}`, `W${at}W`]));
const article = (more) => ({ type: 'a', id: '1', attributes: { title: 'T' }, ...more });
const linked = (type, id) => ({ data: { type, id } });

/** What is marked as `W…W`, or is a number from 7000 up, and is not on the reply's page. */
async function lostFrom(body) {
  const [main] = texts((await pageFor(body)).text, 'main');
  return JSON.stringify(body)
    .match(/W\w+W|7\d{3}/g)
    .filter((each) => !main.includes(each));
}

describe('a member is still shown', () => {
  it.each([
    { limit: 7000, transactions: ROWS },
    { before: 'WaW', after: 'WbW', commits: ROWS },
    { pages: 7320, chapters: ROWS },
    { path: '/WdocsW', cursor: 'WsyncW', has_more: false, entries: ROWS },
    { count: 7050, total: 7900, page: 1, results: ROWS },
    { total: 7010, total_hits: 7500, page: 1, results: ROWS },
    { name: 'Card', statement: { limit: 7000, transactions: ROWS } },
  ])('if it only looks like bookkeeping: %j', async (body) => {
    expect(await lostFrom(body)).toEqual([]);
  });

  it.each([
    [{ error: true, data: { name: 'A' } }, 'Error'],
    [{ status: 0, data: { name: 'A' } }, 'Status'],
    [{ EUR: { name: 'Euro' } }, 'EUR'],
    [{ alerts: { email: { enabled: true } } }, 'Alerts'],
  ])('if it only looks like a wrapper: %j', async (body, word) => {
    expect(texts((await pageFor(body)).text, 'h1', 'h2', 'dt')).toContain(word);
  });

  it("if its row's URL is that of something else", async () => {
    const notice = (id) => ({ id, title: 'Mentioned', url: '/v1/issues/1', ...wide });
    expect(await lostFrom([notice(1), notice(2)])).toEqual([]);
  });

  it.each([
    { data: article(), included: [{ type: 'b', id: '2', attributes: { name: 'WaW', note: 'WbW' } }] },
    { data: [article()], included: [{ type: 'b', id: 'WaW', links: { self: '/v1/b/2' } }] },
    { data: article(), included: [{ note: 'WaW' }] },
    {
      data: article({ relationships: { note: linked('b', '2') } }),
      included: [
        { type: 'b', id: '2', relationships: { by: linked('c', '3') } },
        { type: 'c', id: '3', attributes: { name: 'WaW', town: 'WbW' } },
      ],
    },
    { data: article({ relationships: { notes: { meta: { count: 7001 } } } }) },
    { data: article({ relationships: { owner: { name: 'WaW' } } }) },
    { data: article({ attributes: [{ colour: 'WaW' }], relationships: {} }) },
    { '@context': 'https://schema.org', '@type': 'Book', '@id': 'urn:isbn:WaW', name: 'Dune' },
  ])('in JSON:API and JSON-LD, and in what looks like them: %j', async (body) => {
    expect(await lostFrom(body)).toEqual([]);
  });
});
