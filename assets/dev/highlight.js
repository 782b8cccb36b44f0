import { element } from './element.js';
import { rangesOf } from './markers.js';

/** A layer over the page that outlines one node. */
export function createHighlight() {
  const layer = element('div', { 'aria-hidden': 'true' });
  let shown;

  function draw() {
    const boxes = shown ? rangesOf(shown).map((range) => range.getBoundingClientRect()) : [];
    layer.replaceChildren(...boxes.filter(({ width, height }) => width + height > 0).map(outline));
  }

  function outline({ left, top, width, height }) {
    const label = element('span', {}, [shown.name, shown.template].filter(Boolean).join(' · ') || 'page');
    const box = element(top < 28 ? 'div.highlight.at-top' : 'div.highlight', {}, label);
    // A policy may forbid the style attribute, but not these properties.
    for (const [side, pixels] of Object.entries({ left, top, width, height }))
      box.style[side] = `${pixels}px`;
    return box;
  }

  addEventListener('scroll', draw, { capture: true, passive: true });
  return {
    layer,
    /** `undefined` for none. */
    show(node) {
      shown = node;
      draw();
    },
    scrollTo(node) {
      const box = rangesOf(node)[0]?.getBoundingClientRect();
      if (box && (box.bottom < 0 || box.top > innerHeight)) scrollBy({ top: box.top - innerHeight / 4 });
    },
  };
}
