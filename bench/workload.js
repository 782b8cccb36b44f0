import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import nunjucks from 'nunjucks';

/** A workload is a folder with `data.mjs`, `dashboard.view.json`, `templates/` and perhaps `by-hand.mjs`. */
export async function loadWorkload(folder) {
  const read = (path) => readFileSync(join(folder, path), 'utf8');
  const load = (name) => import(pathToFileURL(join(folder, name)).href);
  const view = JSON.parse(read('dashboard.view.json'));
  const { dashboard } = await load('data.mjs');
  // On the joined page, each member that changes comes from a call of its own.
  const [one, next] = [dashboard(50, 0), dashboard(50, 1)];
  const sourced = Object.keys(one).filter((name) => !isDeepStrictEqual(one[name], next[name]));
  return {
    view,
    joinedView: withSources(view, sourced, read),
    sourced,
    read,
    dashboard,
    byHand: existsSync(join(folder, 'by-hand.mjs')) ? (await load('by-hand.mjs')).render : undefined,
    withNunjucks: stockRenderer(view, read, new nunjucks.Environment([], { autoescape: true })),
  };
}

/** Gives an `x-source` to each node whose template loops over one of these members. */
function withSources({ template, slots }, members, read) {
  const member = members.find((name) => read(template).includes(` in ${name} %}`));
  const children = Object.entries(slots ?? {}).map(([name, node]) => [
    name,
    withSources(node, members, read),
  ]);
  return { template, 'x-source': member && `/parts/${member}`, slots: slots && Object.fromEntries(children) };
}

/** Precompiled templates, with each slot as a variable, as a team would compose them by hand. */
function stockRenderer({ template, slots = {} }, read, environment) {
  const source = read(template).replace(/\{% slot "(\w+)" %\}.*?\{% endslot %\}/g, '{{ slot_$1 | safe }}');
  const compiled = nunjucks.compile(source, environment, template, true);
  const children = Object.entries(slots).map(([name, node]) => [
    `slot_${name}`,
    stockRenderer(node, read, environment),
  ]);
  if (children.length === 0) return (data) => compiled.render(data);
  return (data) => {
    const context = { ...data };
    for (const [name, render] of children) context[name] = render(data);
    return compiled.render(context);
  };
}

/** A Hyper-Item collection. Each `serial` gives different data. */
export function collection(size, serial) {
  const property = (name, label, type, value) => ({ name, label, type, value });
  return {
    label: 'Couriers',
    type: 'couriers',
    links: [{ rel: 'next', label: 'Next', href: '/collection?page=2' }],
    actions: [
      {
        rel: 'add',
        label: 'Add',
        href: '/collection',
        method: 'POST',
        encoding: 'application/json',
        parameters: [{ name: 'name', label: 'Name', type: 'text' }],
      },
    ],
    items: Array.from({ length: size }, (_, index) => ({
      label: `Courier ${index + serial}`,
      type: 'courier',
      properties: [
        property('depot', 'Depot', 'text', index % 2 ? 'North' : 'Docks & quays'),
        property('parcels', 'Parcels', 'number', (index + serial) % 400),
        property('active', 'Active', 'boolean', index % 7 > 0),
      ],
      links: [{ rel: 'details', label: 'Details', href: `/couriers/${index + serial}` }],
    })),
  };
}
