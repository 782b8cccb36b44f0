import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { htmlPattern } from '../../../src/autoview/forms/pattern.js';

const whole = (source, flags) => new RegExp(`^(?:${source})$`, flags);
const isPlain = (source) => {
  try {
    return Boolean(new RegExp(source));
  } catch {
    return false;
  }
};

describe("an API's pattern", () => {
  it('means in a browser what it means as a plain regular expression', () => {
    const characters = 'ab1-.^$&|(){}[]/,:!#@_ +*?~='.split('');
    const escapes = 'wdSb-_.@,:!/\\]^ e0'.split('').map((each) => `\\${each}`);
    const run = fc.array(fc.constantFrom(...characters, ...escapes, '{2}', '&&', '--', '\\x41'), {
      maxLength: 5,
    });
    const part = fc
      .tuple(run, fc.constantFrom('', '[', '[', '[^'))
      .map(([atoms, opening]) => opening + atoms.join('') + (opening && ']'));
    const pattern = fc.array(part, { minLength: 1, maxLength: 2 }).map((parts) => parts.join(''));
    const singles = ['', ...characters, 'A', 'e', '\\', '\0'];
    const texts = singles.flatMap((first) => singles.map((second) => first + second));
    const means = (written) => {
      fc.pre(isPlain(written) && !/&&\[|\[:\w+:\]/.test(written));
      const [plain, strict] = [whole(written), whole(htmlPattern(written, []), 'v')];
      expect(texts.filter((text) => plain.test(text) !== strict.test(text))).toEqual([]);
    };
    fc.assert(fc.property(pattern, means), { seed: 9, numRuns: 2000 });
  });

  it.each(['\\d+', '[A-Z]{2}-\\d{3,}', '\\p{L}+', '(?=.*\\d).{8,}', '[\\p{L}--[a-z]]'])(
    '%s is left as it is',
    (written) => {
      expect(htmlPattern(written, [])).toBe(written);
    },
  );

  it.each(['(', '\\A\\w+\\z', '[[:alpha:]]+', '\\p{Digit}+', '[a-z&&[^b]]', '(?i)a'])(
    '%s of another dialect is left to the API',
    (written) => {
      expect(htmlPattern(written, [])).toBeUndefined();
    },
  );

  it('keeps its Unicode properties', () => {
    expect(whole(htmlPattern('[\\p{L}-.]+', []), 'v').test('é-ß.')).toBe(true);
  });

  it('allows the value that the API gave, and no other that it would not', () => {
    const strict = whole(htmlPattern('(a+)+', [`${'a'.repeat(60)}.(`]), 'v');
    expect(['aa', 'a.(', 'b'].map((text) => strict.test(text))).toEqual([true, false, false]);
    expect(whole(htmlPattern('\\d+', ['n/a (1.5)']), 'v').test('n/a (1.5)')).toBe(true);
  });
});
