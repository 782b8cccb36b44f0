// The parts of the panel, each made from a piece of a report.
import { element } from './element.js';

const CACHE_STATES = {
  hit: 'hit: it was in the cache',
  stale: 'stale: used while it was fetched again',
  miss: 'miss: it was read for this page',
};
const JSON_TOKEN = /("(?:[^"\\]|\\.)*":?|(?<![\w"])-?\d[\d.e+-]*|true|false|null)/;

export function duration(ms) {
  return `${ms < 10 ? ms.toFixed(1) : Math.round(ms)} ms`;
}

function size(bytes) {
  return bytes < 1000 ? `${bytes} B` : `${(bytes / 1000).toFixed(1)} kB`;
}

export function section(title, ...content) {
  return element('section', {}, element('h2', {}, title), ...content);
}

export function note(text) {
  return element('p.note', {}, text);
}

export function call({ method, url, status, type, bytes, ms, cache, whyNotKept }) {
  const facts = status ? [type, size(bytes), ms !== undefined && duration(ms)] : ['no usable answer'];
  if (cache) facts.push(`cache ${cache}${whyNotKept ? `, not kept: ${whyNotKept}` : ''}`);
  return element(
    'div.call',
    {},
    element(status < 400 ? 'span.tag.good' : 'span.tag.bad', {}, String(status ?? '✕')),
    element('code', {}, element('b', {}, method), ` ${url}`),
    note(facts.filter(Boolean).join(' · ')),
  );
}

export function route(keys) {
  const list = Object.entries(keys).flatMap(([key, value]) => [
    element('dt', {}, key),
    element('dd', {}, element('code', {}, value)),
  ]);
  return element('dl', {}, list);
}

export function contextMember({ name, address, state, data, problems }) {
  const tag = { loaded: 'span.tag.good', failed: 'span.tag.bad' }[state] ?? 'span.tag';
  const head = [element('code', {}, element('b', {}, name), ` ${address} `), element(tag, {}, state)];
  return data === undefined
    ? element('div.member', {}, head, problems.map(problem))
    : element('details.member', {}, element('summary', {}, head), coloured(data));
}

export function choice({ transport, reason, descriptor }) {
  return element(
    'div.call',
    {},
    element('span.tag.accent', {}, transport),
    descriptor ? element('code', {}, descriptor) : element('span', {}, reason),
    descriptor && note(reason),
  );
}

/** `on` has what to do when a row is pointed at or chosen. */
export function tree(node, selected, on) {
  const { name, template, view, problems, load, cache, ms, children } = node;
  const row = element(
    'button.row',
    {
      'aria-pressed': String(node === selected),
      'data-address': node.address,
      click: () => on.choose(node),
      pointerenter: () => on.point(node),
      focus: () => on.point(node),
      pointerleave: () => on.point(undefined),
      blur: () => on.point(undefined),
    },
    element('b', {}, name || 'root'),
    element(
      'code',
      { title: template },
      template ?? (view?.transport === 'generated' ? 'generated' : node.source),
    ),
    problems.length > 0 && element('span.tag.bad', {}, problems[0].cause),
    load && load !== 'inline' && element('span.tag.accent', {}, load),
    cache && element('span.tag', {}, cache),
    (cache || ms !== undefined) && element('span.time', {}, ms === undefined ? '–' : duration(ms)),
  );
  const below = children.map((child) => tree(child, selected, on));
  return element('li', {}, row, below.length > 0 && element('ul', {}, below));
}

export function details({ address, template, cache, ms, source, view, model, data, problems }) {
  const facts = Object.entries({
    Template: template && element('code', {}, template),
    Source: source && element('code', {}, source),
    View: address !== '' && view && `${view.reason}${view.descriptor ? `: ${view.descriptor}` : ''}`,
    Cache: CACHE_STATES[cache],
    Time: ms !== undefined && `${duration(ms)}, without its slots`,
  }).filter(([, value]) => value);
  const list = facts.flatMap(([term, value]) => [element('dt', {}, term), element('dd', {}, value)]);
  return [
    list.length + problems.length > 0 &&
      section(address === '' ? 'Root' : `Slot ${address}`, problems.map(problem), element('dl', {}, list)),
    model && section('Model', coloured(model)),
    data && section('Data', coloured(data)),
  ];
}

function problem({ message, url, file, line, excerpt }) {
  const lines = excerpt.map((each) =>
    element(each.line === line ? 'mark' : 'span', { 'data-line': each.line }, each.text),
  );
  return element(
    'div.problem',
    {},
    element('p', {}, message),
    url && element('code', {}, url),
    file && element('code', {}, `${file}:${line}`),
    lines.length > 0 && element('pre.source', { tabindex: 0 }, lines),
  );
}

function coloured(json) {
  const pieces = json.split(JSON_TOKEN).map((piece, index) => {
    if (index % 2 === 0) return piece;
    const kind = piece.endsWith(':') ? 'key' : piece.startsWith('"') ? 'text' : 'literal';
    return element(`span.${kind}`, {}, piece);
  });
  return element('pre.model', {}, pieces);
}
