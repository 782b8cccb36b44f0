import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseJsonAsWritten } from '../../src/formats/parse-json.js';
import { listOf, object, save, startWrite, withDigits } from '../support/described-forms.js';
import { submit } from '../support/forms.js';
import { json } from '../support/servers.js';

const text = (format, ...values) => [{ type: 'string', format }, values];
const SCALARS = [
  text(undefined, '', ' ', 'a', 'a\r\nb', '\nb', 'nul\0', '\ud83d', '"<&amp;>', 'null'),
  text('date', '2024-02-29'),
  text(
    'date-time',
    '2024-01-02T03:04:05.123456+05:30',
    '2024-01-02T03:04:00Z',
    '2024-01-02T03:04:05',
    '2024-01-02 03:04',
  ),
  text('time', '10:00:00', '10:00:00.500000Z'),
  text('decimal', '10.50', '-0.0', '007'),
  text('email', 'a@b.example', 'é@b.example'),
  text('byte', 'aGk='),
  [{ type: 'string', pattern: 'b', default: 'abc' }, ['b', 'a\nb']],
  [{ type: 'integer', minimum: 0, default: 3 }, [0, 3, '#9007199254740993#']],
  [{ type: 'number' }, [0.25, '#10.50#', '#1e3#', '#-0#']],
  [{ type: 'boolean' }, [true, false]],
  [{ type: 'boolean', default: true }, [true, false]],
  [{ enum: ['a', '', 'b'] }, ['a', '']],
  [{ enum: [1, '1', false] }, [1, '1', false]],
  [{ anyOf: [{ type: 'integer' }, { type: 'string' }] }, [7, '7', 'x']],
  [{ type: 'object' }, [{}, { 0: [null] }]],
  [{}, [[], '', 0, { a: {} }]],
];
const NAMES = [
  'a',
  'b',
  'c[d]',
  'e[]',
  'f.g',
  'h:number',
  '_vg-plan',
  'constructor',
  '0',
  'é "q"',
  '%5B',
  'elements',
];

/** Each is a schema, with the arbitrary of the values that fit it. */
const { members } = fc.letrec((tie) => ({
  any: fc
    .tuple(
      fc.oneof(
        { maxDepth: 3, depthSize: 'medium' },
        tie('scalar'),
        tie('scalar'),
        tie('group'),
        tie('list'),
        tie('choice'),
      ),
      fc.boolean(),
    )
    .map(([[schema, values], nullable]) =>
      nullable ? [{ ...schema, nullable }, fc.option(values)] : [schema, values],
    ),
  scalar: fc.constantFrom(...SCALARS).map(([schema, values]) => [schema, fc.constantFrom(...values)]),
  list: tie('any').map(([schema, values]) => [listOf(schema), fc.array(values, { maxLength: 2 })]),
  members: fc.uniqueArray(fc.tuple(fc.constantFrom(...NAMES), tie('any'), fc.boolean()), {
    selector: ([name]) => name,
    minLength: 1,
    maxLength: 4,
  }),
  group: tie('members').map((all) => objectOf(all, true)),
  choice: fc
    .tuple(tie('group'), fc.oneof(tie('scalar'), tie('group')))
    .map((all) => [{ anyOf: all.map(([schema]) => schema) }, fc.oneof(...all.map(([, values]) => values))]),
}));

function objectOf(all, mayRequire) {
  const requiredKeys = all.flatMap(([name, , isRequired]) => (mayRequire && isRequired ? name : []));
  const byName = (at) => Object.fromEntries(all.map(([name, pair]) => [name, pair[at]]));
  return [object(byName(0), requiredKeys), fc.record(byName(1), { requiredKeys })];
}

const exactly = (written) => parseJsonAsWritten(written, 100);

it.each(['PUT', 'PATCH', 'POST'])(
  'an untouched %s changes nothing, also after a refusal',
  { timeout: 120_000 },
  async (method) => {
    const edits = fc.array(members, { minLength: 3, maxLength: 3 }).chain((lists) => {
      const [schema, values] = objectOf(
        [...new Map(lists.flat().map((each) => [each[0], each])).values()],
        method === 'PUT',
      );
      return fc.record({ schema: fc.constant(schema), current: values });
    });
    const holds = async ({ schema, current }) => {
      const { api, site, html, state, writes } = await startWrite({ method, schema, current });
      state.answer = json({ title: 'Not now' }, {}, 422);
      await save(site, (await submit(site, html)).text);
      const expected = method === 'PUT' ? exactly(withDigits(current)) : {};
      expect(writes().map(({ body }) => exactly(body.toString()))).toEqual([expected, expected]);
      await Promise.all([site.close(), api.close()]);
    };
    await fc.assert(fc.asyncProperty(edits, holds), {
      seed: 16,
      numRuns: Number(process.env.RUNS ?? 15),
      endOnFailure: true,
    });
  },
);
