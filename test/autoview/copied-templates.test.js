// `released-templates` holds the built-in templates as first released, which sites have copied. They never change.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { collection, documentOf, INTEGER, record, startDescribed, TEXT } from '../support/described.js';
import { elements, texts } from '../support/generated.js';
import { json } from '../support/servers.js';

const FOLDER = join(import.meta.dirname, '../support/released-templates');
const NAMES = readdirSync(FOLDER);
const copies = (names) =>
  Object.fromEntries(names.map((name) => [`templates/viewgate/${name}`, readFileSync(join(FOLDER, name))]));

const wide = Object.fromEntries(Array.from({ length: 12 }, (_, at) => [`m${at}`, `W${at}W`]));
const task = { id: 1, title: 'W1W', place: { city: 'W2W' }, tags: ['W3W'] };
const schema = record(
  { id: INTEGER, title: TEXT, place: record({ city: TEXT }), tags: { type: 'array', items: TEXT } },
  ['title'],
);
const REPLIES = {
  '/tasks': { items: [task], total: 35, skip: 0, limit: 1 },
  '/tasks/1': task,
  '/wide': [{ name: 'W20W', ...wide, owner: { name: 'W21W', age: 'W22W' } }],
  '/json-api': {
    data: { type: 'a', id: '1', relationships: { note: { data: { type: 'b', id: '2' } } } },
    included: [{ type: 'b', id: '2', attributes: { subject: 'W1W', body: 'W2W' } }],
  },
  '/hydra': {
    'hydra:member': [{ '@id': '/tasks/1', title: 'W1W' }],
    'hydra:search': { 'hydra:template': '/hydra{?title}' },
  },
};

it.each([[NAMES], ...NAMES.map((name) => [[name]])])('pages are whole with copies of %j', async (names) => {
  const routes = { ...REPLIES, '/tasks/2': json({ detail: 'W1W' }, {}, 404) };
  const { site } = await startDescribed(documentOf(collection('/tasks', schema)), routes, {
    files: copies(names),
  });
  const pages = {};
  for (const [path, data] of Object.entries({ ...REPLIES, '/tasks/2': 'W1W' })) {
    const { status, text } = await site.get(path);
    const lost = JSON.stringify(data)
      .match(/W\d+W/g)
      .filter((each) => !texts(text, 'main')[0].includes(each));
    expect([path, status, lost]).toEqual([path, path === '/tasks/2' ? 404 : 200, []]);
    expect(text).not.toMatch(/undefined|\[object|<(?:summary|button)[^>]*><\//);
    pages[path] = text;
  }
  const links = elements(pages['/tasks'], 'a').map(({ href }) => href);
  expect(links).toEqual(expect.arrayContaining(['/tasks/1', '/tasks?skip=1']));
  expect(texts(pages['/tasks'], 'span').join()).toContain('35');
  const values = elements(pages['/tasks/1'], 'input', 'textarea').map(({ value, text }) => value ?? text);
  expect(values).toEqual(expect.arrayContaining(['W1W', 'W2W', 'W3W']));
  expect(site.logs.filter(({ level }) => level >= 40)).toEqual([]);
});
