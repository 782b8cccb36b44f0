import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Failure } from '../../../src/failure.js';
import { pack, unpack } from '../../../src/openapi/read/packing.js';
import { TooIntricate } from '../../../src/openapi/read/references.js';
import { readDescription } from '../../../src/openapi/read/read.js';

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const content = (schema, type = 'application/json') => ({ content: { [type]: { schema } } });
const posting = (schema, schemas = {}) => ({
  openapi: '3.1.0',
  paths: { '/a': { post: { requestBody: content(schema) } } },
  components: { schemas },
});
const bodyOf = ({ description }) => description.operations[0].bodies[0].schema;
const schemaOf = (schema, schemas) => bodyOf(readDescription(posting(schema, schemas)));
const operationOf = (document) => readDescription(document).description.operations[0];
const choices = (...values) => values.map((value) => ({ value }));
const text = { type: 'string' };

describe('a schema', () => {
  it.each([
    ['nullable', { ...text, nullable: true }, { ...text, isNullable: true }],
    ['x-nullable', { ...text, 'x-nullable': true }, { ...text, isNullable: true }],
    ['null among its types', { type: ['string', 'null'] }, { ...text, isNullable: true }],
    [
      'null as an alternative',
      { anyOf: [{ ...text, maxLength: 3 }, { type: 'null' }], title: 'T' },
      { ...text, maxLength: 3, title: 'T', isNullable: true },
    ],
    [
      'several types',
      { type: ['string', 'array'], items: text },
      { variants: [text, { type: 'array', items: text }] },
    ],
    ['a default written as text', { type: 'integer', default: '10' }, { type: 'integer', default: 10 }],
    ['a constant', { const: 1.5 }, { type: 'number', choices: choices(1.5) }],
    [
      'constants with titles',
      { oneOf: [{ const: 1, title: 'Low' }, { const: 2 }] },
      { type: 'integer', choices: [{ value: 1, label: 'Low' }, { value: 2 }] },
    ],
    [
      'names for its values',
      { enum: [null, 1], 'x-enum-varnames': ['None', 'One'], description: 'An enumeration.' },
      { type: 'integer', isNullable: true, choices: [{ value: 1, label: 'One' }] },
    ],
    [
      'exclusive bounds of both sorts',
      { minimum: 1, exclusiveMinimum: true, maximum: 9, exclusiveMaximum: 5 },
      { type: 'number', minimum: 1, excludesMinimum: true, maximum: 5, excludesMaximum: true },
    ],
    [
      'bounds in several parts',
      {
        allOf: [
          { type: 'integer', minimum: 3 },
          { type: 'number', minimum: 1 },
        ],
      },
      { type: 'integer', minimum: 3 },
    ],
    ['a media type', { ...text, contentMediaType: 'image/png' }, { ...text, format: 'binary' }],
    ['JSON in a string', { ...text, contentMediaType: 'application/json' }, text],
    [
      'a tuple',
      { prefixItems: [{ type: 'number' }, { type: 'number' }] },
      { type: 'array', items: { type: 'number' } },
    ],
    ['a map', { additionalProperties: true }, { type: 'object', others: {} }],
    ['defaults that are falsy', { default: null, examples: [0] }, { default: null, example: 0 }],
    [
      'alternatives that only require',
      { properties: { a: text }, oneOf: [{ required: ['a'] }, { required: ['b'] }] },
      { type: 'object', properties: new Map([['a', text]]) },
    ],
  ])('with %s', (_name, written, expected) => {
    expect(schemaOf(written)).toStrictEqual(expected);
  });

  it("folds Django REST framework's optional choice, with its labels", () => {
    const lines = '* `pb` - Paperback\n* `hb` - Hardback';
    const schema = schemaOf(
      { nullable: true, description: `Binding\n\n${lines}`, oneOf: [ref('F'), ref('Blank'), ref('Null')] },
      {
        F: { ...text, enum: ['pb', 'hb'], description: lines },
        Blank: { enum: [''] },
        Null: { enum: [null] },
      },
    );
    expect(schema).toEqual({
      ...text,
      isNullable: true,
      description: 'Binding',
      choices: [{ value: 'pb', label: 'Paperback' }, { value: 'hb', label: 'Hardback' }, { value: '' }],
    });
  });

  it("takes a component's name but not its title, and lets what is beside the $ref win", () => {
    const schemas = { 'a/b c': { ...text, title: 'Theirs', description: 'Theirs', default: 'x' } };
    expect(schemaOf({ ...ref('a~1b%20c'), description: 'Mine' }, schemas)).toEqual({
      ...text,
      name: 'a/b c',
      description: 'Mine',
      default: 'x',
    });
  });

  it('merges what it inherits, member by member', () => {
    const schema = schemaOf(
      { allOf: [ref('Base'), { properties: { b: text, a: { maxLength: 2 } }, required: ['b'] }] },
      { Base: { properties: { a: text }, required: ['a'] } },
    );
    expect([...schema.properties]).toEqual([
      ['a', { ...text, maxLength: 2 }],
      ['b', text],
    ]);
    expect(schema.required).toEqual(['a', 'b']);
    expect(schema.name).toBeUndefined();
  });

  it.each([
    ['lists', { oneOf: [ref('Cat'), ref('Dog')] }],
    ['only maps', {}],
  ])('gives each heir that a base %s its one choice, and no variants of its own', (_name, list) => {
    const heir = (name) => ({ allOf: [ref('Pet'), { properties: { [name]: text } }] });
    const discriminator = { propertyName: 'kind', mapping: { cat: ref('Cat').$ref, dog: 'Dog' } };
    const schemas = {
      Pet: { properties: { kind: text }, discriminator, ...list },
      Cat: heir('lives'),
      Dog: heir('bark'),
    };
    const pet = schemaOf(ref('Pet'), schemas);
    expect(pet.discriminator).toBe('kind');
    expect(
      pet.variants.map(({ name, properties, variants }) => [name, properties.get('kind').choices, variants]),
    ).toEqual([
      ['Cat', choices('cat'), undefined],
      ['Dog', choices('dog'), undefined],
    ]);
    expect(schemaOf(ref('Cat'), schemas).variants).toBeUndefined();
  });

  it('keeps both of two lists of alternatives', () => {
    const either = (...names) => ({ oneOf: names.map((name) => ({ properties: { [name]: text } })) });
    const [first] = schemaOf({ allOf: [either('a', 'b'), either('c', 'd')] }).variants;
    expect([first, ...first.variants].map(({ properties }) => [...properties.keys()])).toEqual([
      ['a'],
      ['c'],
      ['d'],
    ]);
  });

  it('may lead back to itself, by a member or by allOf', () => {
    const node = schemaOf(ref('A'), {
      A: { allOf: [ref('B')], properties: { next: ref('A') } },
      B: { allOf: [ref('A')], properties: { b: text } },
    });
    expect(node.properties.get('next')).toBe(node);
    expect([...node.properties.keys()]).toEqual(['b', 'next']);
  });

  it('may be a chain longer than the stack, also when it is handed over', async () => {
    const schemas = Object.fromEntries(
      Array.from({ length: 20_000 }, (_, at) => [`S${at}`, { items: ref(`S${(at + 1) % 20_000}`) }]),
    );
    const pieces = pack(readDescription(posting(ref('S0'), schemas)).description);
    const first = bodyOf({ description: await unpack(pieces, async () => {}) });
    let length = 1;
    for (let at = first.items; at !== first; at = at.items) length++;
    expect([length, pieces.length > 5]).toEqual([20_000, true]);
  });
});

describe('an operation', () => {
  it('follows $refs to its path, parameters, body and replies', () => {
    const operation = operationOf({
      openapi: '3.0.3',
      paths: { '/a/{id}/{part}': { $ref: '#/x/item' } },
      x: {
        item: {
          parameters: [{ $ref: '#/x/id' }, { name: 'q', in: 'query', schema: text }],
          put: {
            parameters: [{ $ref: '#/x/q', description: 'Mine' }],
            requestBody: { $ref: '#/x/body' },
            responses: { 200: { $ref: '#/x/reply' }, '4xx': {}, 'x-note': {} },
          },
        },
        id: { name: 'id', in: 'path', schema: text },
        q: { name: 'q', in: 'query', description: 'Theirs', ...content({ type: 'object' }) },
        body: { required: true, ...content(text, 'Text/Plain; charset=utf-8') },
        reply: content(text, 'application/hal+json'),
      },
    });
    expect(operation).toEqual({
      method: 'PUT',
      path: '/a/{id}/{part}',
      inputs: [
        { name: 'id', place: 'path', isRequired: true, schema: text },
        { name: 'q', place: 'query', description: 'Mine', schema: { type: 'object' } },
        { name: 'part', place: 'path', isRequired: true, schema: {} },
      ],
      bodies: [{ mediaType: 'text/plain', schema: text }],
      needsBody: true,
      reply: text,
      replyTypes: ['application/hal+json'],
      statuses: ['200', '4XX'],
    });
  });

  const list = { type: 'array', items: text };
  it.each([
    [{ schema: list }, undefined],
    [{ schema: list, explode: false }, ','],
    [{ schema: { anyOf: [list, { type: 'null' }] }, style: 'pipeDelimited' }, '|'],
    [{ schema: text, explode: false }, undefined],
    [list, ','],
    [{ ...list, collectionFormat: 'ssv' }, ' '],
    [{ ...list, collectionFormat: 'multi' }, undefined],
  ])('separates the values of %j by %j', (parameter, separator) => {
    const parameters = [{ name: 'a', in: 'query', ...parameter }];
    expect(
      operationOf({ openapi: '3.0.0', paths: { '/a': { get: { parameters } } } }).inputs[0].separator,
    ).toBe(separator);
  });

  it('of Swagger 2 has its body and its form in the same shape', () => {
    const { serverPaths, operations } = readDescription({
      swagger: '2.0',
      basePath: '/v2/',
      produces: ['application/xml', 'application/json'],
      paths: {
        '/a': {
          put: {
            parameters: [{ name: 'b', in: 'body', schema: { $ref: '#/definitions/A' } }],
            responses: { 200: { schema: text } },
          },
          post: { parameters: [{ name: 'f', in: 'formData', type: 'file', required: true }] },
        },
      },
      definitions: { A: text },
    }).description;
    expect(serverPaths).toEqual(['/v2']);
    expect(operations).toMatchObject([
      { inputs: [], bodies: [{ mediaType: 'application/json', schema: { name: 'A' } }], reply: text },
      {
        needsBody: true,
        bodies: [
          {
            mediaType: 'multipart/form-data',
            schema: { required: ['f'], properties: new Map([['f', { ...text, format: 'binary' }]]) },
          },
        ],
      },
    ]);
  });
});

describe('a document', () => {
  it.each([
    [{ url: 'https://a.example' }, ['']],
    [
      { url: '{scheme}://{host}:{port}/{v}/', variables: { v: { default: 'v2', enum: ['v1', 'v2'] } } },
      ['/v2', '/v1'],
    ],
    [{ url: '{root}/v1', variables: { root: { default: 'https://a.example/x' } } }, ['/x/v1']],
    [{ url: 'a.example/v1' }, ['/v1']],
    [{ url: '../v1' }, ['/api/v1']],
  ])('with the server %j is below %j', (server, paths) => {
    const url = 'http://a.example/api/docs/openapi.json';
    expect(readDescription({ openapi: '3.0.0', servers: [server] }, { url }).description.serverPaths).toEqual(
      paths,
    );
  });

  it('loses only the parts that are wrong, and says which', () => {
    const document = posting(
      { properties: { gone: ref('constructor'), loop: ref('A'), good: text } },
      { A: ref('B'), B: ref('A') },
    );
    document.paths['/b'] = { get: 7, put: { parameters: [{ in: 'query' }] } };
    const read = readDescription(document);
    expect(read.description.operations.map(({ method }) => method)).toEqual(['POST', 'PUT']);
    expect([...bodyOf(read).properties.values()].map(({ type }) => type)).toEqual([
      undefined,
      undefined,
      'string',
    ]);
    expect(read.warnings.join('\n')).toMatch(
      /GET \/b is left out.*without a name.*constructor leads nowhere.*is circular/s,
    );
  });

  it('from the network cannot reach a file, even through a local document that has it', () => {
    const files = new Map([
      ['file:///site/a.json', text],
      ['http://a.example/b.json', { $ref: 'file:///site/a.json' }],
    ]);
    const document = posting({
      properties: { a: { $ref: 'a.json' }, b: { $ref: 'http://a.example/b.json' } },
    });
    const read = readDescription(document, { url: 'file:///site/api.json', files });
    expect([...bodyOf(read).properties.values()].map(({ type }) => type)).toEqual(['string', undefined]);
  });

  it('is given up when merging takes too many steps', () => {
    const wide = { properties: Object.fromEntries(Array.from({ length: 200 }, (_, at) => [`p${at}`, text])) };
    const anyOf = Array.from({ length: 200 }, () => ({ allOf: [ref('Wide')], properties: {} }));
    expect(() => readDescription(posting({ anyOf }, { Wide: wide }), { maxSteps: 20_000 })).toThrow(
      'limit of 20000 steps',
    );
  });

  it('is given up when its steps take too long', () => {
    expect(() => readDescription(posting(text), { isLate: () => true })).toThrow(TooIntricate);
  });

  it('is read or refused whatever its schemas hold, and is the same after it is handed over', async () => {
    const keys =
      'allOf oneOf anyOf items properties enum const type discriminator mapping propertyName required additionalProperties default a'.split(
        ' ',
      );
    const { node } = fc.letrec((tie) => ({
      node: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom(null, true, 1, 'a', 'A', 'object', ref('A'), ref('B'), { $ref: '#' }, { $ref: 1 }),
        fc.array(tie('node'), { maxLength: 3 }),
        fc.dictionary(fc.constantFrom(...keys), tie('node'), { maxKeys: 4, noNullPrototype: true }),
      ),
    }));
    const holds = fc.asyncProperty(node, node, node, async (schema, A, B) => {
      const document = posting({ allOf: [schema, ref('A')] }, { A, B });
      document.paths['/b'] = {
        parameters: [{ name: 'a', in: 'query', schema }, A],
        get: { responses: B, requestBody: A },
      };
      const { description } = readDescription(document);
      expect(await unpack(pack(description), async () => {})).toEqual(description);
    });
    await fc.assert(holds, { seed: 1, numRuns: 500 });
    expect(() => readDescription({ detail: 'Not Found' })).toThrow(Failure);
  });
});
