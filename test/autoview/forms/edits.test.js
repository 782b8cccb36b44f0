import { describe, expect, it } from 'vitest';
import { formIn, submit } from '../../support/forms.js';
import { elements, hyperItem, pageFor, texts } from '../../support/generated.js';
import { json, reply } from '../../support/servers.js';

const SAVED = { '/v1/save': { ok: 1 } };
const hal = (item, properties, template) => ({
  ...item,
  _templates: { default: { method: 'PUT', target: '/v1/save', properties, ...template } },
});
const siren = (properties, action) => ({
  class: ['task'],
  properties,
  actions: [{ method: 'PUT', href: '/v1/save', type: 'application/json', ...action }],
});
const lastSent = (api) => api.to('/v1/save').at(-1).body.toString();

async function sentFrom(page, changes, routes) {
  const { api, site, text } = await pageFor(page, { ...SAVED, ...routes });
  await submit(site, text, changes);
  return JSON.parse(lastSent(api));
}

describe('an edit form', () => {
  const ITEM = {
    address: { city: 'Leeds' },
    lines: [{ sku: 'F-1', count: 2 }],
    sizes: ['S'],
    rating: null,
    gift: null,
    owner: { id: 1 },
  };
  const PROPERTIES = [
    { name: 'address' },
    { name: 'lines' },
    { name: 'sizes', options: { inline: ['S', 'M', 'L'], selectedValues: ['S'] } },
    { name: 'rating', type: 'range', min: 0, max: 10 },
    { name: 'gift', type: 'checkbox' },
    { name: 'owner', readOnly: true },
    { name: 'absent' },
    { name: 'password' },
  ];

  it('sends objects, lists and nulls back, and nothing for what the item lacks', async () => {
    expect(await sentFrom(hal(ITEM, PROPERTIES))).toEqual(ITEM);
  });

  it.each([
    { first: 'Ann', last: null, phones: [] },
    { next: '/v1/b', steps: [{ a: 1 }] },
    { name: 'Ann', links: { home: 'https://ann.example' } },
    { name: 'Ann', links: {} },
    { value: [{ a: 1 }] },
  ])('sends back what its page shows as links or rows in %j', async (item) => {
    const properties = Object.keys(item).map((name) => ({ name }));
    expect(await sentFrom(hal(item, properties))).toEqual(item);
  });

  it('fills a name with brackets from the item', async () => {
    const form = hal(ITEM, [{ name: 'address[city]' }], { contentType: 'application/x-www-form-urlencoded' });
    const { api, site, text } = await pageFor(form, SAVED);
    await submit(site, text);
    expect([...new URLSearchParams(lastSent(api))]).toEqual([['address[city]', 'Leeds']]);
  });

  it('sends what is changed in the type of its field', async () => {
    const changes = {
      'address:json': '{"city": "York"}',
      'sizes[]': ['M', 'L'],
      'rating:number': '5',
      'gift:boolean': ['true', 'false'],
      absent: '007',
      password: 'new',
    };
    const changed = {
      address: { city: 'York' },
      sizes: ['M', 'L'],
      rating: 5,
      gift: true,
      absent: '007',
      password: 'new',
    };
    expect(await sentFrom(hal(ITEM, PROPERTIES), changes)).toEqual({ ...ITEM, ...changed });
  });

  it('comes back with JSON as it was typed if that is broken', async () => {
    const { api, site, text } = await pageFor(hal(ITEM, PROPERTIES), SAVED);
    const refused = await submit(site, text, { 'address:json': '{"city": York' });
    expect([refused.status, texts(refused.text, 'small'), api.to('/v1/save')]).toEqual([
      400,
      ['This must be JSON.'],
      [],
    ]);
    expect(formIn(refused.text).fields).toContainEqual(['address:json', '{"city": York']);
    await submit(site, refused.text, { 'address:json': '{}' });
    expect(JSON.parse(lastSent(api))).toEqual({ ...ITEM, address: {} });
  });

  it('keeps the digits of decimals, touched or not', async () => {
    const page = JSON.stringify(hal({ a: 'N', b: 'N' }, [{ name: 'a' }, { name: 'b' }])).replaceAll(
      '"N"',
      '10.50',
    );
    const { api, site, text } = await pageFor(reply(page, { 'content-type': 'application/json' }), SAVED);
    await submit(site, text, { 'b:number': '12345678901234567.89' });
    expect(lastSent(api)).toBe('{"a":10.50,"b":12345678901234567.89}');
  });

  it('keeps the types of the other values of a list', async () => {
    const page = hal(
      { ids: [1, 2], mixed: [1, '2'] },
      ['ids', 'mixed'].map((name) => ({ name, multiple: true })),
    );
    const changes = { 'ids[]:number': ['1', '3'], 'mixed:json': '[1,"3"]' };
    expect(await sentFrom(page, changes)).toEqual({ ids: [1, 3], mixed: [1, '3'] });
  });

  it('reads a dotted name as a path', async () => {
    const item = { a: { city: 'Leeds', zip: null } };
    const properties = ['a.city', 'a.zip', 'a.floor'].map((name) => ({ name }));
    expect(await sentFrom(hal(item, properties))).toEqual(item);
    expect(await sentFrom(hal(item, properties), { 'a[floor]': '2' })).toEqual({
      a: { ...item.a, floor: '2' },
    });
    const flat = await pageFor(
      hal(item, properties, { contentType: 'application/x-www-form-urlencoded' }),
      SAVED,
    );
    await submit(flat.site, flat.text);
    expect(lastSent(flat.api)).toBe('a.city=Leeds&a.zip=');
  });

  it("sends all of a Siren select's selected options", async () => {
    const value = ['a', 'b', 'c'].map((each) => ({ value: each, selected: each !== 'b' }));
    const page = siren({}, { method: 'POST', fields: [{ name: 'tags', type: 'select', value }] });
    expect(await sentFrom(page)).toEqual({ tags: ['a', 'c'] });
  });

  it('keeps a dependent value that is not offered, until what it depends on changes', async () => {
    const parameters = [
      { name: 'land', options: ['x', 'y'], value: 'x' },
      { name: 'town', related: '/v1/towns{?land}', dependencies: ['land'], value: 'Gone' },
    ];
    const page = hyperItem({ actions: [{ label: 'Move', href: '/v1/save', parameters }] });
    const { api, site, text } = await pageFor(page, { ...SAVED, '/v1/towns': ['New'] });
    await submit(site, text);
    const moved = formIn(text).fields.map(([name, value]) => [name, value === 'x' ? 'y' : value]);
    await submit(site, (await site.post('/app/page', [...moved, ['_vg-edit', 'update']])).text);
    expect(api.to('/v1/save').map(({ body }) => JSON.parse(body))).toEqual([
      { land: 'x', town: 'Gone' },
      { land: 'y', town: null },
    ]);
  });
});

describe('a form that creates', () => {
  it('sends its empty fields, and its defaults in their declared types', async () => {
    const properties = [
      { name: 'name' },
      { name: 'n', type: 'number', value: '1' },
      { name: 'on', type: 'checkbox' },
    ];
    expect(await sentFrom(hal({ name: 'List' }, properties, { method: 'POST' }))).toEqual({
      name: '',
      n: 1,
      on: false,
    });
  });
});

describe("a field's constant", () => {
  const TASK = { title: 'Sweep', completeFlag: 'true', status: 'open' };
  const title = { name: 'title', value: '' };
  const flag = { name: 'completeFlag', value: 'false' };
  const status = { name: 'status', value: 'closed' };

  it.each([
    ['an action that leaves other fields to the item', { name: 'taskForm', fields: [title, flag] }],
    ['an action called an edit', { name: 'taskFormEdit', fields: [flag] }],
    ['an edit by POST', { title: 'Update task', method: 'POST', fields: [title, flag] }],
    ['a select', { name: 'edit', fields: [{ ...flag, type: 'select', pattern: 'true|false' }] }],
  ])("gives way to the item's value in %s", async (_where, action) => {
    expect(await sentFrom(siren(TASK, action))).toMatchObject({ completeFlag: 'true' });
  });

  it("has the item's type where it is the item's value", async () => {
    const properties = [
      { name: 'n', value: '5', readOnly: true },
      { name: 's', options: { inline: ['S'], selectedValues: ['S'] } },
    ];
    expect(await sentFrom(hal({ n: 5, s: ['S'] }, properties, { title: 'Replace' }))).toEqual({
      n: 5,
      s: ['S'],
    });
  });

  it('stays in a hidden field when it is null or empty, unless the item has a value for an empty one', async () => {
    const fields = Object.entries({ status: null, lock: '', title: '' }).map(([name, value]) => ({
      name,
      type: 'hidden',
      value,
    }));
    expect(await sentFrom(siren(TASK, { name: 'edit', fields }))).toEqual({
      status: null,
      lock: '',
      title: 'Sweep',
    });
  });

  it('gives way in HAL-FORMS too', async () => {
    expect(await sentFrom(hal(TASK, [flag]))).toEqual({ completeFlag: 'true' });
  });

  it.each([
    ['a form that creates', { name: 'task', method: 'POST', fields: [title, status] }],
    ['one that does so by PUT', { name: 'add-task', fields: [title, status] }],
    ['a hidden field', { name: 'edit', fields: [title, { ...status, type: 'hidden' }] }],
    ['a read-only field', { name: 'edit', fields: [title, { ...status, readOnly: true }] }],
    ['an action that has only constants', { name: 'finish', method: 'PATCH', fields: [status] }],
    ['an action named after it', { name: 'close-task', fields: [title, status] }],
    [
      'a choice that the item shows by its label',
      {
        name: 'edit',
        fields: [
          { name: 'status', type: 'select', value: [{ title: 'open', value: 'closed', selected: true }] },
        ],
      },
    ],
  ])('stays in %s', async (_where, action) => {
    expect(await sentFrom(siren(TASK, action))).toMatchObject({ status: 'closed' });
  });
});

describe('a form under a profile', () => {
  it("does not write a field's placeholder over a hidden value", async () => {
    const fields = [
      { name: 'title', value: '' },
      { name: 'cost', type: 'hidden', value: '' },
      { name: 'done', value: 'false' },
      { name: 'version', type: 'hidden', value: 4 },
    ];
    const item = { title: 'Water', cost: 'withheld', done: 'true', version: 4 };
    const page = json(siren(item, { name: 'edit', fields }), { link: '</v1/pod>; rel=profile' });
    const { api, site, text } = await pageFor(page, { ...SAVED, '/v1/pod': { task: { title: {} } } });
    await submit(site, text);
    expect(text).not.toContain('withheld');
    expect(JSON.parse(lastSent(api))).toEqual({ title: 'Water', version: 4 });
  });

  it('has only those links and paging members that the profile shows', async () => {
    const item = { name: 'Ann', last: null, next: '/withheld', links: { a: '/withheld' }, phones: [] };
    const properties = Object.keys(item).map((name) => ({ name }));
    const page = json(hal(item, properties), { link: '</v1/pod>; rel=profile' });
    const profile = { person: { name: {}, last: {}, phones: {}, links: { render: 'none' } } };
    const { api, site, text } = await pageFor(page, { ...SAVED, '/v1/pod': profile });
    await submit(site, text);
    expect(text).not.toContain('withheld');
    expect(JSON.parse(lastSent(api))).toEqual({ name: 'Ann', last: null, phones: [] });
  });

  it('has nothing that is hidden, sends nothing for it, and keeps the keys that have prompts', async () => {
    const item = {
      name: 'Fern',
      cost: 'withheld',
      pot: { size: 3 },
      maker: { town: 'Ely', fee: 'withheld' },
    };
    const names = ['name', 'cost', 'pot', 'maker', 'maker.town', 'maker.fee'];
    const profile = {
      plant: { name: {}, pot: {}, maker: {}, cost: { render: 'none' } },
      pot: { size: { prompt: 'Litres' } },
      maker: { town: {}, fee: { render: 'none' } },
    };
    const page = json(
      hal(
        item,
        names.map((name) => ({ name })),
      ),
      { link: '</v1/pod>; rel=profile' },
    );
    const { api, site, text } = await pageFor(page, { ...SAVED, '/v1/pod': profile });
    await submit(site, text);
    expect(text).not.toContain('withheld');
    expect(JSON.parse(lastSent(api))).toEqual({ name: 'Fern', pot: { size: 3 }, 'maker.town': 'Ely' });
  });
});

it('a group of nothing but groups hands them its description', async () => {
  const inner = { label: 'Inner', description: 'Near', options: ['a'] };
  const parameters = [{ name: 'n', options: [{ label: 'Outer', description: 'Far', options: [inner] }] }];
  const { text } = await pageFor(hyperItem({ actions: [{ label: 'A', href: '', parameters }] }));
  expect(elements(text, 'optgroup')).toMatchObject([{ label: 'Outer / Inner', title: 'Far / Near' }]);
});
