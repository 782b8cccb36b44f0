import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { writeGiven } from '../../../src/formats/given-field.js';
import { multipartFields, startMounted } from '../../support/generated.js';
import { json } from '../../support/servers.js';

const URL_ENCODED = { 'content-type': 'application/x-www-form-urlencoded; charset=UTF-8' };
const MULTIPART = { 'content-type': 'multipart/form-data; boundary="B"' };
const part = (name, content, filename) =>
  `--B\r\nContent-Disposition: form-data; name="${name}"${filename ? `; filename="${filename}"` : ''}\r\n\r\n${content}\r\n`;
const multipart = (...parts) => `${parts.join('')}--B--\r\n`;

async function post(body, headers = URL_ENCODED, { handler = json({ ok: true }), ...config } = {}) {
  const { api, site } = await startMounted({ '/v1/a': handler }, config);
  const response = await site.send('/app/a', { method: 'POST', headers, body });
  return { ...response, sent: api.to('/v1/a')[0] };
}
const asJson = async (fields) => (await post(`_encoding=json&${fields}`)).sent.body.toString();

describe('a form post', () => {
  it.each([
    ['a=%e9+b&&c&n:number=1', URL_ENCODED],
    [`preamble\r\n${multipart(part('a[]', 'é\r\n--'), part('f', '\0', 'ü.bin'))}epilogue`, MULTIPART],
    ['--B\nnot quite multipart\n', MULTIPART],
  ])('without our fields goes on byte for byte: %j', async (body, headers) => {
    const { sent } = await post(body, headers);
    expect([sent.method, sent.body.toString()]).toEqual(['POST', body]);
    expect(sent.headers).toMatchObject({ ...headers, 'content-length': String(Buffer.byteLength(body)) });
  });

  it('takes its method from _method, and leaves the other fields as they came', async () => {
    const { sent } = await post('a=%e9+b&_method=put&n:number=1');
    expect([sent.method, sent.body.toString()]).toEqual(['PUT', 'a=%e9+b&n:number=1']);
  });

  it('finds _method behind a small file', async () => {
    const { sent } = await post(multipart(part('f', 'data', 'f.txt'), part('_method', 'PATCH')), MULTIPART);
    expect([sent.method, await multipartFields(sent)]).toEqual(['PATCH', [['f', ['f.txt', 'data']]]]);
  });

  it.each([
    ['_method=DELETE', URL_ENCODED],
    ['_method=DELETE&_encoding=json', URL_ENCODED],
    [multipart(part('_method', 'DELETE')), MULTIPART],
  ])('%j has no body', async (body, headers) => {
    const { sent } = await post(body, headers);
    expect([sent.method, sent.body.length, sent.headers['content-type']]).toEqual(['DELETE', 0, undefined]);
  });

  it('with _method=GET becomes a query', async () => {
    expect((await post('q=a+b&_method=GET')).sent).toMatchObject({ method: 'GET', url: '/v1/a?q=a+b' });
  });

  it.each([
    ['a=007&b:number=007&c:number=-.5e1&d:number=', '{"a":"007","b":7,"c":-5,"d":null}'],
    [
      'id:number=9007199254740993&j:json=[9007199254740993]',
      '{"id":9007199254740993,"j":[9007199254740993]}',
    ],
    [
      'a:boolean=false&a:boolean=on&b:boolean=true&b:boolean=false&c:boolean=',
      '{"a":true,"b":true,"c":false}',
    ],
    ['t[]=a&n[]:number=1&n:number[]=2&n[]:number=&r=1&r=2', '{"t":["a"],"n":[1,2],"r":["1","2"]}'],
    ['a[b][c]:number=1&a[d][]=x', '{"a":{"b":{"c":1},"d":["x"]}}'],
    ['l[0][a]=1&l[1][a]=2&y[2024]=3&y[2023]=4', '{"l":[{"a":"1"},{"a":"2"}],"y":{"2024":"3","2023":"4"}}'],
    ['l[][a]=1&l[][b]=2&l[][a]=3', '{"l":[{"a":"1","b":"2"},{"a":"3"}]}'],
    [
      '__proto__[x]=1&constructor=2&dc:title=3&a[=4',
      '{"__proto__":{"x":"1"},"constructor":"2","dc:title":"3","a[":"4"}',
    ],
    ['a:integer=3&b:INT=4.0&c:Float=.5&d:Bool=on&e[]:Str=1', '{"a":3,"b":4,"c":0.5,"d":true,"e":["1"]}'],
    ['t:number=12345678901234567.89&j:json=[0.10]', '{"t":12345678901234567.89,"j":[0.10]}'],
    ['a%255Bb%255D=1&n:number:string=2', '{"a[b]":"1","n:number":"2"}'],
    ['t=a%0D%0Ab&o:optional=&w:utc=2020-01-02T03:04', '{"t":"a\\nb","o":null,"w":"2020-01-02T03:04:00Z"}'],
  ])('%s becomes JSON', async (fields, expected) => {
    expect(await asJson(fields)).toBe(expected);
  });

  it('as JSON may have any JSON media type, and has files as data URLs', async () => {
    const type = 'application/merge-patch+json';
    const { sent } = await post(multipart(part('f', 'hi', 'f'), part('_encoding', type)), MULTIPART);
    expect(sent.headers['content-type']).toBe(type);
    expect(JSON.parse(sent.body)).toEqual({ f: 'data:application/octet-stream;base64,aGk=' });
  });

  it.each([
    ['_method=TRACE', '_method'],
    ['_encoding=yaml', '_encoding'],
    ['_encoding=json&n:number=1,5', 'must be a number'],
    ['_encoding=json&n:integer=1.5', 'must be a whole number'],
    ['_encoding=json&b:boolean=maybe', 'true or false'],
    ['_encoding=json&j:json={', 'must be JSON'],
    ['_encoding=json&a=1&a[b]=2', 'clashes'],
    [`_encoding=json&a${'[a]'.repeat(40)}=1`, 'nests deeper'],
  ])('%s is refused with its cause', async (body, cause) => {
    const { status, text, sent } = await post(body);
    expect([status, sent]).toEqual([400, undefined]);
    expect(text).toContain(cause);
  });

  it('with our fields is refused when it is cut short', async () => {
    const { status, sent } = await post(part('_method', 'PUT') + part('a', 'b'), MULTIPART);
    expect([status, sent]).toEqual([400, undefined]);
  });
});

describe('a form beyond limits.formBytes', () => {
  const limits = { formBytes: 1000 };
  const large = part('f', 'x'.repeat(300_000), 'f.bin');

  it.each([
    [`a=${'x'.repeat(2000)}`, URL_ENCODED],
    [multipart(part('_encoding', 'json'), large), MULTIPART],
  ])('is refused if it has to be held', async (body, headers) => {
    const { status, sent } = await post(body, headers, { limits });
    expect([status, sent]).toEqual([413, undefined]);
  });

  it('streams if it is an upload', async () => {
    const hash = createHash('sha1');
    let arrived;
    const arrival = new Promise((resolve) => (arrived = resolve));
    const handler = (request, response) => {
      request.on('data', (chunk) => arrived(hash.update(chunk)));
      request.on('end', () => json({ ok: true })(request, response));
    };
    async function* upload() {
      yield part('_method', 'PUT') + large;
      await arrival;
      yield multipart(part('after', 'text'));
    }
    handler.streams = true;
    const { status, sent } = await post(Readable.from(upload()), MULTIPART, { limits, handler });
    expect([status, sent.method]).toEqual([200, 'PUT']);
    expect(hash.digest('hex')).toBe(
      createHash('sha1')
        .update(multipart(large, part('after', 'text')))
        .digest('hex'),
    );
  });

  it('is broken off if our fields come too late', async () => {
    const { status, text, sent } = await post(multipart(large, part('_method', 'PUT')), MULTIPART, {
      limits,
    });
    expect([status, sent?.body?.includes('--B--') ?? false]).toEqual([400, false]);
    expect(text).toContain('must come before a large file');
  });
});

describe('a value that a form says the API gave', () => {
  it('cannot stand in for _method past the routes', async () => {
    const routes = [{ path: '/app/a', methods: ['POST'] }];
    const given = (name, posted) => ['_vg-given', writeGiven(name, posted, 'DELETE')];
    const fields = [['_encoding', 'json'], given('a', []), given('%5Fmethod', ['x']), ['%5Fmethod:odd', 'x']];
    const { sent } = await post(String(new URLSearchParams(fields)), URL_ENCODED, {
      upstream: { expose: 'routes' },
      routes,
    });
    expect(JSON.parse(sent.body)).toEqual({ a: 'DELETE', '_method:odd': 'x' });
  });
});

it('a generated form keeps what is untouched behind a large file', async () => {
  const given = part('_vg-given', writeGiven('a', ['1\n2'], '1\n2'));
  const body = multipart(
    part('_vg-form', 'f'),
    part('f', 'x'.repeat(300_000), 'f'),
    given,
    part('a', '1\r\n2'),
  );
  const { sent } = await post(body, MULTIPART, { limits: { formBytes: 1000 } });
  expect((await multipartFields(sent)).slice(1)).toEqual([['a', '1\n2']]);
});
