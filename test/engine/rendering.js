import nunjucks from 'nunjucks';
import { createEngine } from '../../src/engine/engine.js';

export const LIMITS = { renderMs: 10_000, renderBytes: 64 * 2 ** 20 };

/** A host that serves `files` and fills `slots`. */
export function hostFor(engine, model, { files = {}, slots = {}, locale = 'en' } = {}) {
  const compiled = new Map();
  return {
    model,
    request: { path: '/orders', query: { page: '2' }, locale },
    load(name) {
      if (!Object.hasOwn(files, name)) return undefined;
      if (!compiled.has(name)) compiled.set(name, engine.compile(files[name], name));
      return compiled.get(name);
    },
    slot: (name, renderDefault) => (Object.hasOwn(slots, name) ? slots[name] : renderDefault()),
    href: (url) => url.replace('https://api.test', '/shop'),
    asset: (name) => `/assets/${name}`,
  };
}

export function render(source, model = {}, { files, slots, locale, ...options } = {}) {
  const engine = createEngine({ ...LIMITS, ...options });
  return engine.render(engine.compile(source, 'page'), hostFor(engine, model, { files, slots, locale }));
}

/** The Failure that rendering throws, flattened. */
export function failureOf(...args) {
  let html;
  try {
    html = render(...args);
  } catch (error) {
    return { kind: error.kind, message: error.message, ...error.details };
  }
  throw new Error(`Expected a failure, got ${JSON.stringify(html.slice(0, 200))}`);
}

export function renderStock(source, model = {}, { files = {}, ...options } = {}) {
  const loader = { getSource: (name) => (name in files ? { src: files[name], path: name } : null) };
  return new nunjucks.Environment(loader, { autoescape: true, ...options }).renderString(
    source,
    structuredClone(model),
  );
}
