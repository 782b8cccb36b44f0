import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createEngine } from '../../src/engine/engine.js';
import { Probation } from '../../src/engine/probation.js';
import { failureOf, hostFor, LIMITS, render } from './rendering.js';

const ENDLESS =
  '{% set r = range(999) %}{% for a in r %}{% for b in r %}{% for c in r %}{% for d in r %}{% endfor %}{% endfor %}{% endfor %}{% endfor %}';

async function outcomesOf(group) {
  const script = fileURLToPath(new URL('runaways.js', import.meta.url));
  const args = ['--max-old-space-size=512', script, group];
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 110_000 });
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

describe('in a process with a 512 MB heap', { timeout: 120_000 }, () => {
  it.each(['time', 'memory'])('every template that runs away with %s fails its budget', async (group) => {
    expect((await outcomesOf(group)).filter(([, outcome]) => outcome !== 'budget')).toEqual([]);
  });

  it('templates that are hard to parse are compiled or refused', async () => {
    const outcomes = await outcomesOf('parsing');
    expect(outcomes.filter(([, outcome]) => outcome !== 'syntax' && outcome !== 'rendered')).toEqual([]);
  });
});

describe('the budget', () => {
  const rows = Array.from({ length: 5000 }, (_, id) => ({
    id,
    name: `Row <${id}> & "more" text to show`,
    url: `/r/${id}`,
  }));

  it.each([
    [
      'macros and includes',
      '{% macro cell(v) %}<td>{{ v }}</td>{% endmacro %}{% for row in rows | sort(attribute="name") %}<tr>{% for k, v in row %}{{ cell(v) }}{% endfor %}{% include "link" %}</tr>{% endfor %}',
    ],
    [
      'text built up in a loop',
      '{% set s = "" %}{% for row in rows %}{% set s = s ~ "<tr>" ~ (row.name | e) ~ "</tr>" %}{% endfor %}{{ s | safe }}',
    ],
    [
      'text that is read as it is built',
      '{% set s = "" %}{% for row in rows %}{% if s[0] != "x" %}{% set s = s ~ "<tr>" ~ row.name %}{% endif %}{% endfor %}{{ s | safe }}',
    ],
    [
      'a list built up in a loop',
      '{% set l = [] %}{% for row in rows %}{% set l = l.concat([row]) %}{% endfor %}{% for row in l %}<tr>{% endfor %}',
    ],
  ])('has room for 5,000 rows made with %s, at a quarter of the default', (_, source) => {
    const files = { link: '<a href="{{ row.url | href }}">{{ row.id | number }}</a>' };
    expect(render(source, { rows }, { files, renderBytes: 16 * 2 ** 20 }).match(/<tr>/g)).toHaveLength(5000);
  });

  it.each([
    '9007199254740993 == "1".repeat(500000)',
    '"1".repeat(500000) < 9007199254740993',
    '"a".localeCompare(["\u0301\u0323".repeat(9000)])',
  ])('refuses %s before it starts', (code) => {
    expect(failureOf(`{{ ${code} }}`, {}, { renderMs: 200 }).message).toContain('could take longer');
  });

  // With no time at all, a render fails if and only if the clock is read.
  const names = (count) => Array.from({ length: count }, (_, index) => `a${index}`).join();
  it.each([
    ['unpacking many names', `{% for ${names(500)} in range(100) %}{% endfor %}`],
    [
      'looking through deep frames',
      `{% set d = (d or 0) + 1 %}{% if d < 100 %}{% include "self" %}{% else %}{% include "names" %}{% endif %}`,
    ],
  ])('reads the clock while %s', (_, source) => {
    const files = { self: source, names: `{{ (${names(1000)}) }}` };
    expect(failureOf(source, {}, { files, renderMs: 0 }).message).toContain('took longer');
  });

  it('reads the clock on the way out of a recursion', () => {
    const source = `{% macro m(n) %}{{ m(n - 1) if n }}{{ (${names(1000)}) }}{% endmacro %}{{ m(15) }}`;
    expect(failureOf(source, {}, { renderMs: 0 }).message).toContain('took longer');
  });

  it.each([
    ['too many tokens', '{{a}}'.repeat(40_000), 'at most 100000 tokens'],
    ['wide ranges without case', `{{ r/[${'B-\uffff'.repeat(150)}]/i }}`, 'too large'],
    ['long expressions that compile to little', `{{ r/[${'a'.repeat(900)}]/ }}`.repeat(30), 'too large'],
  ])('refuses to compile a template with %s', (_, source, message) => {
    expect(failureOf(source)).toMatchObject({ kind: 'syntax', message: expect.stringContaining(message) });
  });

  it('tells how much heap a short template with a large expression keeps', () => {
    expect(createEngine(LIMITS).compile('{{ r/a{999}/ }}', 'page').heapBytes).toBeGreaterThan(60_000);
  });

  it('reads an integer beyond all doubles as Nunjucks does', () => {
    expect(render(`{{ ${'7'.repeat(400)} }}`)).toBe('Infinity');
  });

  it('names the limit and the place', () => {
    expect(failureOf('\n{{ "a".repeat(2000) }}', {}, { renderBytes: 1000 })).toMatchObject({
      kind: 'budget',
      message: expect.stringContaining('limits.renderBytes'),
      url: 'page',
      line: 2,
    });
  });

  it("fails the render even if the host catches it in a slot's default", () => {
    const engine = createEngine({ ...LIMITS, renderMs: 20 });
    const slot = (_, renderDefault) => (expect(renderDefault).toThrow(), '');
    const page = engine.compile(`{% slot "a" %}${ENDLESS}{% endslot %}`, 'page');
    expect(() => engine.render(page, { ...hostFor(engine, {}), slot })).toThrow('limits.renderMs');
  });
});

describe('a template that keeps overrunning', () => {
  const template = { name: 'page', source: 'a' };

  function onProbation() {
    const clock = { now: 0 };
    return { clock, probation: new Probation(1000, () => clock.now) };
  }

  it('loses its time after two overruns, and gets it back', () => {
    const { clock, probation } = onProbation();
    const allowances = [0, 1, 2, 3].map(() => {
      const allowance = probation.allowance(template);
      if (allowance === 1000) probation.overran(template, allowance);
      return allowance;
    });
    expect(allowances).toEqual([1000, 1000, 10, 10]);
    expect(probation.allowance({ ...template })).toBe(10);
    expect(probation.allowance({ ...template, source: 'mended' })).toBe(1000);
    expect(probation.allowance({ ...template, name: 'other' })).toBe(1000);
    clock.now = 20_000;
    expect(probation.allowance(template)).toBe(1000);
  });

  it('keeps the time that its successes needed', () => {
    const { probation } = onProbation();
    probation.succeeded(template, 40);
    probation.overran(template, 5000);
    expect(probation.allowance(template)).toBe(80);
    probation.succeeded(template, 400);
    expect(probation.allowance(template)).toBe(800);
  });

  it('recovers under steady visits that need more than the shortened time', () => {
    let now = 0;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
    onTestFinished(() => clock.mockRestore());
    const engine = createEngine({ ...LIMITS, renderMs: 1000, filters: { take: (ms) => void (now += ms) } });
    const page = engine.compile('{{ ms | take }}fine', 'page');
    const visit = (ms) => {
      now += 100;
      try {
        return engine.render(page, hostFor(engine, { ms }));
      } catch (error) {
        return error.kind;
      }
    };
    expect([1001, 1001, 30].map(visit)).toEqual(['budget', 'budget', 'budget']);
    expect(Array.from({ length: 160 }, () => visit(30)).at(-1)).toBe('fine');
    expect([1001, 1001, 1001, 30].map(visit)).toEqual(['budget', 'budget', 'budget', 'fine']);
  });

  it('still renders for visitors with ordinary data', () => {
    const engine = createEngine({ ...LIMITS, renderMs: 50 });
    const page = engine.compile(`{% if huge %}${ENDLESS}{% endif %}fine`, 'page');
    const withHugeData = () => engine.render(page, hostFor(engine, { huge: true }));
    for (let count = 0; count < 3; count++) expect(withHugeData).toThrow('limits.renderMs');
    expect(withHugeData).toThrow('keeps overrunning');
    expect(engine.render(page, hostFor(engine, { huge: false }))).toBe('fine');
  });
});
