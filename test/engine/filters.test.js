import nunjucks from 'nunjucks';
import { describe, expect, it } from 'vitest';
import { createEngine } from '../../src/engine/engine.js';
import { failureOf, LIMITS, render } from './rendering.js';

// Intl puts several kinds of space in its output.
const shown = (expression, value, locale) =>
  render(`{{ ${expression} }}`, { value }, { locale }).replace(/\s/g, ' ');

describe('filters', () => {
  it("include all of Nunjucks' own", () => {
    const stock = Object.keys(new nunjucks.Environment([]).filters);
    expect(createEngine(LIMITS).filterNames).toEqual(expect.arrayContaining(stock));
  });

  it.each([
    ['value | number', 1234567.891, 'en', '1,234,567.891'],
    ['value | number(2)', '1234.5', 'de', '1.234,50'],
    ['value | number(style="percent")', 0.25, 'en', '25%'],
    ['value | number({ notation: "compact" }, locale="en")', 1500, 'de', '1.5K'],
    ['value | number', 1000, 'zz', '1,000'],
    ['value | number', 'n/a', 'en', 'n/a'],
    ['value | number', null, 'en', ''],
    ['value | currency("EUR")', 1234.5, 'de', '1.234,50 €'],
    ['value | currency(currency="JPY")', 1234, 'en', '¥1,234'],
    ['value | date', '2024-03-09', 'en', 'Mar 9, 2024'],
    ['value | date("long")', '2024-03-09T23:30:00-05:00', 'de', '10. März 2024'],
    [
      'value | date("datetime", timeZone="Asia/Tokyo")',
      '2024-03-09T23:30:00Z',
      'en-GB',
      '10 Mar 2024, 08:30',
    ],
    ['value | date(timeZone="America/Lima")', '2024-03-09', 'en', 'Mar 9, 2024'],
    ['value | date("time", timeZone="Asia/Tokyo")', '2024-03-09 14:05', 'de', '14:05'],
    ['value | date(month="long", year="numeric")', 0, 'en', 'January 1970'],
    ['value | date("iso")', 'Sat, 09 Mar 2024 10:00:00 GMT', 'en', '2024-03-09T10:00:00.000Z'],
    ['value | date', '01/02/2024', 'en', '01/02/2024'],
    ['value | date', '2024-02-30', 'en', '2024-02-30'],
    ['value | href', 'https://api.test/a?b&c', 'en', '/shop/a?b&amp;c'],
    ['value | href', undefined, 'en', ''],
    ['value | asset', 'a.css', 'en', '/assets/a.css'],
    ['value | random', ['only'], 'en', 'only'],
  ])('%s shows %j in %s', (expression, value, locale, expected) => {
    expect(shown(expression, value, locale)).toBe(expected);
  });

  it.each([
    ['1 | currency', 'needs a currency code'],
    ['1 | currency("euro")', 'Invalid currency code'],
    ['0 | date("YYYY")', 'short, medium'],
    ['0 | date(timeZone="Nowhere")', 'Nowhere'],
  ])('%s says what is wrong', (expression, message) => {
    expect(failureOf(`{{ ${expression} }}`).message).toContain(message);
  });
});

describe('a cached formatter', () => {
  it('cannot be planted for another template', () => {
    expect(shown('value | number({ "style=string percent\\nuseGrouping": false })', 0.5)).toBe('0.5');
    expect(shown('value | number(style="percent", useGrouping=false)', 0.5)).toBe('50%');
  });
});

describe('a big integer', () => {
  it.each([
    ['value', '9007199254740993'],
    ['"#" ~ value', '#9007199254740993'],
    [
      '[value + 2, value - 9007199254740990, -value, value * 2, value // 10, value % 10]',
      '9007199254740995,3,-9007199254740993,18014398509481986,900719925474099,3',
    ],
    ['value / 1000000000000000000000 < 1 and value * 0.5 > 1', 'true'],
    [
      '[value == 9007199254740993, value == 9007199254740992, value == "9007199254740993", value > 9007199254740992]',
      'true,false,true,true',
    ],
    ['[value is number, value is odd, value in [9007199254740993]]', 'true,true,true'],
    [
      '[value | int, value | abs, value | round, value | string, value | urlencode, [value] | sum] | join(" ")',
      '9007199254740993 '.repeat(6).trim(),
    ],
    ['[value] | dump ~ [value] | json', '[9007199254740993][9007199254740993]'],
    ['value | number', '9,007,199,254,740,993'],
    ['value | currency("USD")', '$9,007,199,254,740,993.00'],
  ])('keeps its digits in %s', (expression, expected) => {
    expect(shown(expression, 9007199254740993n)).toBe(expected);
  });
});

describe("a user's filter", () => {
  const filters = {
    wrap: (value, options) => `<${value}${options.__keywords ? options.end : ''}`,
    bold: (value) => new nunjucks.runtime.SafeString(`<b>${value}</b>`),
    upper: () => 'mine',
    later: () => Promise.reject(new Error('late')),
  };

  it('is called as Nunjucks calls it, and may replace a built-in one', () => {
    expect(render('{{ 1 | wrap(end="!") }}{{ 2 | bold }}{{ 3 | upper }}', {}, { filters })).toBe(
      '&lt;1!<b>2</b>mine',
    );
  });

  it('must be synchronous', () => {
    expect(failureOf('{{ 1 | later }}', {}, { filters }).message).toContain('synchronous');
  });
});
