import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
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

  it('gets less and less time, and gets it back when it behaves', () => {
    const { clock, probation } = onProbation();
    const allowances = [0, 1, 2, 3].map(() => {
      const allowance = probation.allowance(template);
      probation.overran(template, allowance);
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
