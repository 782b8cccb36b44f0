// Any item with an action that edits it, in each format and encoding.
import fc from 'fast-check';
import { expect } from 'vitest';
import { multipartFields } from './generated.js';
import { json, reply } from './servers.js';

const ENCODINGS = ['application/json', 'application/x-www-form-urlencoded', 'multipart/form-data'];
const DIGITS = ['10.50', '12345678901234567.89', '9007199254740993', '1e3', '1.0', '-0', '1e400', '0.10'];
const SUITED = {
  text: [
    'a\nb',
    'a\r\nb',
    '\nfirst',
    'a\rb',
    ' padded ',
    ' ',
    '',
    'nul\0',
    '\ud83d',
    '\ufeffmark',
    '"<&amp;>',
    'null',
  ],
  textarea: ['\n\nx\n', 'a\r\nb\nc'],
  number: [0, 7, -3, 0.25, 1e21, 1e-7, '5', '007', '10.50', '1,5', ...DIGITS.map((digits) => `#${digits}#`)],
  integer: [3, 2.5, '4'],
  range: [0, 5, 7, 2.5, 500, -1, '5', '#5.0#'],
  checkbox: [true, false, 'true', 'false', 'yes', 0, 1, 'maybe'],
  color: ['#aabbcc', '#AABBCC', '#abc', 'teal'],
  date: [
    '2024-02-29',
    '2023-02-30',
    '0000-01-01',
    '1999-12-31',
    '2024-01-02T03:04:05Z',
    '2024-01-02T03:04:05+01:00',
  ],
  'datetime-local': [
    '2024-01-02T03:04',
    '2024-01-02T03:04:00',
    '2024-01-02T03:04:05.500',
    '2024-01-02 03:04:05',
  ],
  datetime: [
    '2024-01-02T03:04Z',
    '2024-01-02T03:04:00.000Z',
    '2024-01-02T03:04:05.123456Z',
    '2024-01-02T24:00:00Z',
  ],
  time: ['10:00', '10:00:00', '10:00:00.50', '25:00', '10:00:00Z'],
  month: ['2024-01', '2024-13'],
  week: ['2024-W07', '2023-W53', '2024-W00'],
  email: ['a@b.example', ' a@b.example ', 'A@B.example', 'nobody', 'é@b.example', 'a@xn--a.example'],
  url: ['https://b.example/a?b#c', ' https://b.example ', '/relative', 'urn:x:1', 'http://a b/'],
  select: ['a', 7, '7', true, '', 'elsewhere', ['b', 'a'], ['a', 'a'], [7, 'elsewhere'], []],
  radio: ['b', 7, 'elsewhere'],
  hidden: ['x'],
  json: ['x'],
};
const BOUNDS = {
  number: [
    { min: 0, max: 10 },
    { min: 1, step: 2 },
    { min: 0, step: 0.1 },
  ],
  integer: [{ min: 0.5 }, { min: 0 }],
  range: [
    { min: 0, max: 10 },
    { min: 1, max: 9, step: 2 },
  ],
  date: [
    { min: '2000-01-01', max: '2020-01-01' },
    { min: '2000-01-01', step: 7 },
  ],
  time: [{ min: '09:01', step: 900 }, { max: '09:00' }],
  text: [{ pattern: '[\\w-.]+' }, { maxLength: 1 }],
};
const NAMES = [
  'a',
  'b',
  'c[d]',
  'e[]',
  'f.g',
  'h:number',
  '_method',
  '__proto__',
  '0',
  'é "q"',
  '%5B',
  'l\nm',
  'elements',
];

const scalar = fc.oneof(
  fc.constantFrom(null, ...Object.values(SUITED).flat()),
  fc.string({ unit: 'binary', maxLength: 4 }),
);
const anyValue = fc.oneof(
  scalar,
  fc.constantFrom(undefined, null, [], {}),
  fc.array(scalar, { maxLength: 3 }),
  fc.dictionary(fc.constantFrom(...NAMES), fc.oneof(scalar, fc.array(scalar, { maxLength: 2 })), {
    maxKeys: 2,
  }),
);
const field = fc.constantFrom(undefined, ...Object.keys(SUITED)).chain((type) =>
  fc.record({
    name: fc.constantFrom(...NAMES),
    type: fc.constant(type),
    value: fc.oneof(fc.constantFrom(...SUITED[type ?? 'text']), anyValue),
    bounds: fc.constantFrom({}, ...(BOUNDS[type] ?? [])),
    options: /select|radio/.test(type)
      ? fc.constantFrom(['a', 'b'], ['a', '', 'b'], [7, 'a', true], ['7'])
      : fc.constant(),
    multiple: fc.constantFrom(false, false, true),
    readOnly: fc.constantFrom(false, false, false, true),
  }),
);

export const anyEdit = (mostFields) =>
  fc.record({
    format: fc.constantFrom('hal', 'siren', 'hyper-item'),
    encoding: fc.constantFrom(ENCODINGS[0], ...ENCODINGS),
    method: fc.constantFrom('PUT', 'PATCH'),
    fields: fc.uniqueArray(field, {
      selector: ({ name }) => name,
      minLength: 1,
      maxLength: mostFields,
      size: 'max',
    }),
  });

/** JSON in which `"#1.50#"` is that number. */
const written = (value) => JSON.stringify(value).replace(/"#([-\d.e]+)#"/g, '$1');
const givenIn = (fields) => fields.filter(({ value }) => value !== undefined);

const REPLIES = {
  hal: ({ encoding, method, fields }, values) => ({
    ...values,
    _links: { self: { href: '/v1/page' } },
    _templates: {
      default: {
        method,
        target: '/v1/save',
        contentType: encoding,
        properties: fields.map(({ name, type, bounds, options, multiple, readOnly }) => ({
          name,
          type,
          readOnly,
          ...bounds,
          options: options && { inline: options, maxItems: multiple ? 9 : 1 },
        })),
      },
    },
  }),
  siren: ({ encoding, method, fields }, values) => ({
    class: ['thing'],
    properties: values,
    actions: [
      {
        name: 'edit',
        method,
        href: '/v1/save',
        type: encoding,
        fields: fields.map(({ name, type, bounds, options, multiple, readOnly }) => ({
          name,
          type,
          multiple,
          readOnly,
          ...bounds,
          value: options?.map((value) => ({ value })) ?? (type === 'hidden' ? undefined : ''),
        })),
      },
    ],
  }),
  'hyper-item': ({ encoding, method, fields }) => ({
    properties: [{ name: 'id', value: 1 }],
    actions: [
      {
        label: 'Edit',
        method,
        href: '/v1/save',
        encoding,
        parameters: fields.map(({ bounds, ...others }) => ({ ...others, ...bounds })),
      },
    ],
  }),
};

/** Makes `api` show this edit at `/v1/page`, and refuse it at `/v1/save`. */
export function serveEdit(api, edit) {
  const values = Object.fromEntries(givenIn(edit.fields).map(({ name, value }) => [name, value]));
  const body = written(REPLIES[edit.format](edit, values));
  api.routes['/v1/page'] = reply(body, { 'content-type': 'application/json' });
  api.routes['/v1/save'] = json({ title: 'Not now' }, {}, 422);
  api.requests.length = 0;
}

// Node's multipart parser drops a byte-order mark.
const withoutMark = ([name, text]) => [name, text.replace(/^\ufeff/, '')];

/** Checks that the API has been sent the edit's values `times` times, in its encoding. */
export async function expectGiven(api, { encoding, fields }, times) {
  const posts = api.to('/v1/save');
  expect(posts).toHaveLength(times);
  const given = givenIn(fields);
  const members = given.map(({ name, value }) => `${JSON.stringify(name)}:${written(value)}`);
  const asText = (value) =>
    value === null ? '' : written(value).startsWith('"') ? value.toWellFormed() : written(value);
  const pairs = given.flatMap(({ name, value }) => [value].flat().map((each) => [name, asText(each)]));
  for (const post of posts) {
    if (encoding === ENCODINGS[0]) expect(post.body.toString()).toBe(`{${members}}`);
    else if (encoding === ENCODINGS[1]) expect([...new URLSearchParams(post.body.toString())]).toEqual(pairs);
    else if (pairs.length > 0) expect(await multipartFields(post)).toEqual(pairs.map(withoutMark));
    else expect(post.body.toString()).not.toContain('name=');
  }
}
