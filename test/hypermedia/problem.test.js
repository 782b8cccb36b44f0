import { describe, expect, it } from 'vitest';
import { readProblem } from '../../src/hypermedia/problem.js';

const onAge = { errors: [{ field: 'age', message: 'Too low' }] };

describe('readProblem', () => {
  it.each([
    [
      'RFC 9457',
      { title: 'No', detail: 'Why', errors: [{ pointer: '#/age', detail: 'Too low' }] },
      { title: 'No', detail: 'Why', ...onAge },
    ],
    ['Hyper-Item', { label: 'No', message: 'Why', code: 7 }, { title: 'No', detail: 'Why', code: '7' }],
    [
      'OData',
      { error: { message: 'Why', details: [{ target: 'age', message: 'Too low' }] } },
      { detail: 'Why', ...onAge },
    ],
    ['Siren', { class: ['error'], properties: { message: 'Why' } }, { detail: 'Why' }],
    ['JSON:API', { errors: [{ source: { pointer: '/data/attributes/age' }, detail: 'Too low' }] }, onAge],
    ['messages by field', { age: ['Too low'] }, onAge],
    ['locations as lists', { detail: [{ loc: ['body', 'age'], msg: 'Too low' }] }, onAge],
    ['a string', 'Why', { detail: 'Why' }],
  ])('reads %s', (_format, data, problem) => {
    expect(readProblem(data)).toEqual({ errors: [], ...problem });
  });
});
