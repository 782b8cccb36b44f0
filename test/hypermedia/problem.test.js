import fc from 'fast-check';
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

const said = (data) =>
  readProblem(data).errors.map(({ field, message }) => (field ? `${field}: ${message}` : message));
const BAD = ['Bad'];
const bad = (place) => ({ ...place, message: 'Bad' });

describe('the field of a message', () => {
  it.each([
    ['DRF', { name: BAD, address: { city: BAD } }, ['name: Bad', 'address.city: Bad']],
    ['DRF, in lists', { tags: { 1: BAD }, lines: [{}, { qty: BAD }] }, ['tags.1: Bad', 'lines.1.qty: Bad']],
    ['DRF, for many', [{}, { title: BAD }], ['1.title: Bad']],
    ['DRF, for wholes', { non_field_errors: BAD, a: { non_field_errors: BAD } }, ['Bad', 'a: Bad']],
    ['DRF, with codes', { name: [bad({ code: 'blank' })], status_code: 400 }, ['name: Bad']],
    ['DRF, in rows called details', { details: [{}, { message: BAD }] }, ['details.1.message: Bad']],
    ['Django', { __all__: [bad({ code: '' })] }, ['Bad']],
    ['FastAPI', { detail: [{ loc: ['body', 'lines', 1, 'qty'], msg: 'Bad' }] }, ['lines.1.qty: Bad']],
    ['FastAPI, in a query', { detail: [{ loc: ['query', 'body'], msg: 'Bad' }] }, ['body: Bad']],
    ['FastAPI, for the whole', { detail: [{ loc: ['body', '__root__'], msg: 'Bad' }] }, ['Bad']],
    ['FastAPI, for a part', { detail: [{ loc: ['body', 'a', '__root__'], msg: 'Bad' }] }, ['a: Bad']],
    [
      'FastAPI, for broken JSON',
      { detail: [{ loc: ['body', 5], msg: 'Bad', type: 'json_invalid' }] },
      ['Bad'],
    ],
    ['a field called base', { base: BAD, price: { base: BAD } }, ['base: Bad', 'price.base: Bad']],
    ['Rails', { errors: { base: BAD, 'lines[1].qty': BAD } }, ['Bad', 'lines.1.qty: Bad']],
    ['Rails, in sentences', { errors: ['Name is bad'] }, ['Name is bad']],
    ['Rails, with details', { name: [{ error: 'blank' }] }, ['name: blank']],
    [
      'Laravel',
      { message: 'No', errors: { 'lines.1.qty': BAD, message: BAD } },
      ['lines.1.qty: Bad', 'message: Bad'],
    ],
    [
      'Spring',
      { path: '/x', errors: [{ field: 'a[0].b', code: 'Min', defaultMessage: 'Bad' }] },
      ['a.0.b: Bad'],
    ],
    [
      'ASP.NET',
      { title: 'No', errors: { '$.a[1]': BAD, '': BAD, 'B.C': BAD } },
      ['a.1: Bad', 'Bad', 'B.C: Bad'],
    ],
    ['ASP.NET Web API', { Message: 'No', ModelState: { Name: BAD } }, ['Name: Bad']],
    [
      'Symfony',
      { violations: [bad({ propertyPath: 'isbn' }), bad({ propertyPath: '' })] },
      ['isbn: Bad', 'Bad'],
    ],
    [
      'Symfony forms',
      { code: 400, errors: { errors: BAD, children: { a: { errors: BAD } } } },
      ['Bad', 'a: Bad'],
    ],
    ['GitHub', { errors: [{ field: 'base', code: 'missing_field' }] }, ['base: missing_field']],
    [
      'JSON:API',
      { errors: [{ title: 'Bad', source: { pointer: '/data/attributes/a/b~1c' } }] },
      ['a.b/c: Bad'],
    ],
    ['JSON:API, for the whole', { errors: [{ title: 'Bad', source: { pointer: '/data' } }] }, ['Bad']],
    ['JSON:API, in a query', { errors: [{ detail: 'Bad', source: { parameter: 'sort' } }] }, ['sort: Bad']],
    ['RFC 7807', { title: 'No', 'invalid-params': [{ name: 'age', reason: 'Bad' }] }, ['age: Bad']],
    ['NestJS', { statusCode: 400, message: ['a is bad'] }, ['a is bad']],
    [
      "NestJS's validator",
      {
        statusCode: 400,
        message: [{ property: 'a', children: [{ property: 'b', constraints: { min: 'Bad' } }] }],
      },
      ['a.b: Bad'],
    ],
    [
      'zod',
      { success: false, error: { issues: [bad({ path: ['a', 0] }), bad({ path: [] })] } },
      ['a.0: Bad', 'Bad'],
    ],
    ['zod, flattened', { formErrors: BAD, fieldErrors: { a: BAD } }, ['Bad', 'a: Bad']],
    ['zod, formatted', { _errors: [], a: { _errors: BAD } }, ['a: Bad']],
    ['Mongoose', { errors: { 'a.b': bad({ name: 'ValidatorError', path: 'b', value: 1 }) } }, ['a.b: Bad']],
    [
      'Google',
      {
        error: {
          message: 'No',
          details: [{ '@type': 'x', fieldViolations: [{ field: 'a.b', description: 'Bad' }] }],
        },
      },
      ['a.b: Bad'],
    ],
    ['GraphQL', { data: null, errors: [bad({ path: ['add'], extensions: { field: 'a' } })] }, ['a: Bad']],
    ['Stripe', { error: bad({ param: 'card[number]' }) }, ['card.number: Bad']],
    ['single messages', { errors: { title: 'Bad', a: { title: 'Bad' } } }, ['title: Bad', 'a.title: Bad']],
    [
      'records by field',
      {
        errors: {
          password: { rejectedValue: 'hunter2', reason: 'Bad' },
          email: { code: 'taken', detail: 'Bad' },
          age: { title: 'Bad', status: 422 },
        },
      },
      ['password: Bad', 'email: Bad', 'age: Bad'],
    ],
    ['a field called code', { errors: { a: { code: 'Bad', b: 'Bad' } } }, ['a.code: Bad', 'a.b: Bad']],
    ['a list beside a number', { errors: { a: { errors: BAD, count: 1 } } }, ['a: Bad']],
    ['a wrapper', { detail: { name: BAD } }, ['name: Bad']],
  ])('is read from %s', (_framework, data, messages) => expect(said(data)).toEqual(messages));

  it('is the whole path, whatever the fields are called', () => {
    const name = fc.constantFrom(
      ...'message detail title error code field path status type class a'.split(' '),
    );
    const path = fc.tuple(name, fc.array(fc.oneof(name, fc.nat(2)), { maxLength: 3 }));
    const wrap = (inner, key) =>
      typeof key === 'number' ? [...Array.from({ length: key }, () => ({})), inner] : { [key]: inner };
    const property = fc.property(path, fc.boolean(), ([head, tail], isEnveloped) => {
      const fields = { other: BAD, [head]: tail.reduceRight(wrap, BAD) };
      const data = isEnveloped ? { message: 'No', errors: fields } : fields;
      expect(said(data)).toEqual(['other: Bad', `${[head, ...tail].join('.')}: Bad`]);
    });
    fc.assert(property, { seed: 20_263, numRuns: 500 });
  });

  it.each(['message', 'detail', 'title', 'error', 'code'])('may be a lone %s', (name) => {
    expect(readProblem({ [name]: BAD })).toEqual({ errors: [{ field: name, message: 'Bad' }] });
  });

  it.each([
    [{ id: 7, roles: ['admin'] }],
    [{ user: { salary: '900' } }],
    [{ message: 'No', roles: ['admin'], details: { sql: 'select' } }],
    [{ rows: [{ id: 1, title: 'Draft' }] }],
    [{ errors: [{ id: 1, sql: 'select' }] }],
    [{ errors: { conflict: { id: 7, cost: 'withheld' } } }],
    [{ errors: { conflicts: [{ id: 7, cost: 'withheld' }] } }],
  ])('is not made up from the data in %j', (data) => expect(said(data)).toEqual([]));
});

describe('the message', () => {
  it.each([
    [{ 'hydra:description': 'Why' }],
    [{ detail: { message: 'Why' } }],
    [{ Message: 'Why' }],
    [{ error: { message: { lang: 'en', value: 'Why' } } }],
  ])('is found in %j', (data) => expect(readProblem(data).detail).toBe('Why'));

  it('is one of a bounded number', () => {
    expect(said(Array.from({ length: 999 }, (_, n) => `Bad ${n}`))).toHaveLength(200);
  });
});
