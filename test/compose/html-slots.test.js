import fc from 'fast-check';
import { parseFragment } from 'parse5';
import { describe, expect, it } from 'vitest';
import { slotElementsIn } from '../../src/compose/slot-elements.js';
import { brief, failuresOf, siteShowing } from '../support/views.js';

const LEAF = { template: '/leaf' };
const BROKEN = { template: '/none' };
const SLOT = '<slot name="a">-</slot>';

async function siteWith(template, slots = { a: LEAF }, routes, options) {
  const view = { template: '/root', slots };
  return (await siteShowing(view, { '/root': template, '/part': SLOT, ...routes }, options)).site;
}

/** A cold page and a warm one start their slots in different ways. */
async function htmlOf(site) {
  const { text } = await site.fragment('/page');
  expect((await site.fragment('/page?again')).text).toBe(text);
  return brief(text);
}

const warningsOf = (site) => site.logs.filter(({ msg }) => msg === 'the template has no such slot');

describe('<slot name>', () => {
  it.each([
    [`[${SLOT}][${SLOT}]`, '[Ada][Ada]'],
    [`[<SLOT title="a>b" NAME='a'><b>-</b></SLOT >]`, '[Ada]'],
    ['[<slot name=a />]<slot></slot>', '[Ada]<slot></slot>'],
    ['[<slot name="{{ "A" | lower }}"></slot>]', '[Ada]'],
    [`{# <script> #}<table>${SLOT}</table>`, '<table>Ada</table>'],
    [`<slot name="b">${SLOT}</slot>`, '<slot name="b">Ada</slot>'],
    ['[<slot name="a"><slot>x</slot>y</slot>]', '[Ada]'],
    [`<template>${SLOT}</template>`, '<template>Ada</template>'],
    ['[{% include "/part" %}]', '[Ada]'],
    ['[{% include "/" + "part" %}]', '[Ada]'],
    ['{% extends "/part" %}', 'Ada'],
  ])('is filled in %s', async (template, html) => {
    const site = await siteWith(template);
    expect(await htmlOf(site)).toBe(html);
    expect(warningsOf(site)).toEqual([]);
  });

  it.each([
    `<template shadowrootmode="open"><template></template>${SLOT}</template>`,
    `<script>a.innerHTML = '${SLOT}'</script>`,
    `<textarea>${SLOT}</textarea>`,
    `<!-- ${SLOT} -->`,
    `<p title='${SLOT}'>`,
    '<slot name="A"></slot><slot data-name="a"></slot><slot-list name="a"></slot-list>',
  ])('keeps its bytes in %s', async (markup) => {
    expect(await htmlOf(await siteWith(`${markup}${SLOT}`))).toBe(`${markup}Ada`);
    const alone = await siteWith(markup);
    expect(await htmlOf(alone)).toBe(markup);
    expect(warningsOf(alone)).toHaveLength(1);
  });

  it.each(['"a"', '"A" | lower'])('gives way to {%% slot %s %%}', async (name) => {
    expect(await htmlOf(await siteWith(`${SLOT}{% slot ${name} %}{% endslot %}`))).toBe(`${SLOT}Ada`);
  });

  it("is not filled in a child's output", async () => {
    const child = { template: '/part' };
    const site = await siteWith(`{% slot "b" %}{% endslot %}<slot name="c"></slot>${SLOT}`, {
      a: LEAF,
      b: child,
      c: child,
    });
    expect(await htmlOf(site)).toBe(`${SLOT}${SLOT}Ada`);
  });

  it('follows the failure table, in the page and when asked for alone', async () => {
    const site = await siteWith('[<slot name="a">no <slot name="b"></slot></slot>][<slot name="c"></slot>]', {
      a: BROKEN,
      b: [LEAF, LEAF],
      c: BROKEN,
    });
    const page = await site.fragment('/page');
    expect([brief(page.text), page.headers['viewgate-degraded']]).toEqual(['[no AdaAda][!missing]', '2']);
    expect(failuresOf(site)).toEqual(['a: missing', 'c: missing']);
    expect((await (await siteWith(SLOT, { a: BROKEN })).fragment('/page?_slot=a')).text).toBe('-');
  });

  it('may be lazy or streamed', async () => {
    const from = (load) => ({ ...LEAF, 'x-source': '/other', 'x-load': load });
    const slots = { a: from('lazy'), b: from('stream') };
    const site = await siteWith(`[${SLOT}][<slot name="b"></slot>]`, slots, { '/other': { name: 'Bo' } });
    expect((await site.get('/page')).text).toMatch(/\[<div[^>]*_slot=a[^>]*>-<noscript>.*\]\[Bo\]/s);
    expect((await site.fragment('/page?_slot=a')).text).toBe('Bo');
  });

  it('cannot repeat a child beyond limits.renderBytes', async () => {
    const site = await siteWith(
      `{% for n in range(100) %}${SLOT}{% endfor %}`,
      { a: { template: '/large' } },
      { '/large': 'x'.repeat(10_000) },
      { config: { limits: { renderBytes: 200_000 } } },
    );
    await site.fragment('/page');
    expect(failuresOf(site)).toEqual(['(root): budget']);
  });

  it('is found where an HTML parser finds it', () => {
    const slots = ['<slot name="a">', "<slot x='>' name=b>", '<Slot name = "<">', '</slot>', '<slot>'];
    const hiding = ['<p title="', '<!--', '<script>', '<textarea>'];
    const showing = ['">', '-->', '<!-->', '</script>', '</textarea >', '< ', 'x'];
    const piece = fc.constantFrom(...slots, ...hiding, ...showing);
    const namesIn = ({ nodeName, attrs, childNodes = [] }) => [
      ...(nodeName === 'slot' ? attrs.filter(({ name }) => name === 'name').map(({ value }) => value) : []),
      ...childNodes.flatMap(namesIn),
    ];
    const property = fc.property(fc.array(piece, { maxLength: 12, size: 'max' }), (pieces) => {
      const html = pieces.join('');
      // After `<!--<script>` in a script, the next end tag does not end it.
      fc.pre(!/<script>.*<!--.*<script>/.test(html));
      expect(slotElementsIn(html).map(({ name }) => name)).toEqual(namesIn(parseFragment(html)));
    });
    fc.assert(property, { seed: 20_261, numRuns: 1000 });
  });
});
