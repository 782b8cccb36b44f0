import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseCacheControl } from '../../src/formats/cache-control.js';
import { stringifyJson } from '../../src/formats/json.js';
import { parseLinks } from '../../src/formats/link-header.js';
import { parseJson } from '../../src/formats/parse-json.js';
import { pathMatcher } from '../../src/formats/path-pattern.js';
import { decodeText } from '../../src/formats/text.js';
import { expandUriTemplate } from '../../src/formats/uri-template.js';
import { takeReserved, withParameter } from '../../src/routing/reserved-query.js';
import { parseDescriptor, selectView } from '../../src/vdp/descriptor.js';
import { parseTransform } from '../../src/vdp/transform.js';

const check = (...rest) => fc.assert(fc.property(...rest), { seed: 20_261, numRuns: 300 });
const textOf = (characters) => fc.string({ unit: fc.constantFrom(...characters), maxLength: 30 });
const anyText = fc.string({ unit: 'grapheme', minLength: 1 });

describe('JSON', () => {
  it('equals JSON.parse on the exact path too', () => {
    check(fc.jsonValue(), fc.constantFrom(0, 2, '\t'), (value, indent) => {
      const text = JSON.stringify({ 1: value }, null, indent);
      const asNumbers = JSON.parse(stringifyJson(parseJson(text, 100)));
      expect(asNumbers).toEqual(JSON.parse(text));
    });
  });

  it('keeps the digits of any integer and the order of any keys', () => {
    const key = fc.oneof(fc.nat().map(String), fc.string());
    check(fc.uniqueArray(fc.tuple(key, fc.bigInt()), { selector: ([name]) => name }), (members) => {
      const text = `{${members.map(([name, value]) => `${JSON.stringify(name)}:${value}`).join(',')}}`;
      expect(stringifyJson(parseJson(text, 100))).toBe(text);
    });
  });

  it('quotes none of a broken text in its message', () => {
    for (const text of [
      'hush',
      '{"token": hush}',
      `{"a": "${'x'.repeat(99)}", "token": hush, "b": "${'x'.repeat(99)}"}`,
    ]) {
      expect(() => parseJson(text, 9)).toThrow(/^Invalid JSON: Unexpected token '.'$/);
    }
  });

  it('counts nesting, and not brackets in strings', () => {
    check(fc.integer({ min: 1, max: 12 }), textOf('[{"\\'), (depth, noise) => {
      const parse = () => parseJson('['.repeat(depth) + JSON.stringify(noise) + ']'.repeat(depth), 6);
      if (depth > 6) expect(parse).toThrow('limits.nesting');
      else expect(parse().flat(6)).toEqual([noise]);
    });
  });
});

describe('Link', () => {
  it('gives back the links that were written, whatever their titles hold', () => {
    const link = fc.record({
      href: textOf('a/,;=?"'),
      title: textOf('a ,;<>="\\'),
      rel: fc.constantFrom('next', 'up'),
    });
    check(fc.array(link), (links) => {
      const header = links
        .map(({ href, title, rel }) => `<${href}> ; title="${title.replace(/["\\]/g, '\\$&')}";REL=${rel}`)
        .join(' , ');
      expect(
        parseLinks(header).map(({ href, rels, parameters }) => ({
          href,
          title: parameters.get('title'),
          rel: rels[0],
        })),
      ).toEqual(links);
    });
  });

  it('finds a good link after any rubbish', () => {
    check(textOf('a <>;,=\\'), (rubbish) => {
      expect(parseLinks(`${rubbish}, </good>; rel=next`).at(-1)).toMatchObject({
        href: '/good',
        rels: ['next'],
      });
    });
  });

  it("reads a relation inside the brackets, as POD's example has it", () => {
    expect(parseLinks('<http://host/user.pod;rel=profile>')).toMatchObject([
      { href: 'http://host/user.pod', rels: ['profile'] },
    ]);
  });
});

describe('URLs', () => {
  it('carry any value through a template and a route as one segment', () => {
    check(anyText, (id) => {
      fc.pre(id !== '.' && id !== '..');
      expect({ ...pathMatcher('/a/:id/b')(expandUriTemplate('/a/{id}/b', () => id)) }).toEqual({ id });
    });
  });

  it('lose our own parameters and nothing else', () => {
    check(textOf('a=&+%2_'), anyText, (query, view) => {
      expect(takeReserved(withParameter(`/p?${query}`, '_view', view))).toMatchObject({
        url: `/p?${query}`,
        view,
      });
    });
  });
});

describe('text', () => {
  it('is the same in every marked encoding', () => {
    check(anyText, (text) => {
      const little = Buffer.from(`\ufeff${text}`, 'utf16le');
      for (const bytes of [Buffer.from(`\ufeff${text}`), little, Buffer.from(little).swap16()])
        expect(decodeText(bytes, 'latin1')).toBe(text);
    });
  });

  it('has the Windows characters under a Latin-1 label, as in browsers', () => {
    expect(decodeText(Buffer.from([0x80, 0x93, 0xe9, 0x9f]), 'iso-8859-1')).toBe('€“éŸ');
  });
});

describe('Cache-Control', () => {
  it('does not take a quoted value for a directive', () => {
    check(textOf(['public', ',', ' ', '=']), (value) => {
      expect([...parseCacheControl(`Private="${value}", max-age=1`).keys()]).toEqual(['private', 'max-age']);
    });
  });
});

describe('descriptors', () => {
  it('never throw, and give a node that can be rendered or has a problem', () => {
    const key = fc.constantFrom(
      'template',
      'slots',
      'views',
      'descriptor',
      'transform',
      '$map',
      '$to',
      'x-fallback',
      'x-source',
      '__proto__',
    );
    check(fc.anything({ key, values: [fc.constantFrom('/a', '', '{', 1, null)] }), (json) => {
      const { template, source, problem } = selectView(parseDescriptor(json, 'local:a', 'local:', 20));
      expect(template ?? source ?? problem).toBeDefined();
    });
  });

  it('point at any key, and at nothing inherited', () => {
    check(fc.oneof(fc.string(), fc.constantFrom('constructor', '__proto__', 'length')), (key) => {
      const transform = parseTransform(`/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`);
      expect([transform(Object.fromEntries([[key, 7]])), transform({}), transform([])]).toEqual([
        7,
        null,
        null,
      ]);
    });
  });
});
