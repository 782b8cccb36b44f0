import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { nodesOf, parseDescriptor } from '../../src/vdp/descriptor.js';
import { describeWith, found } from '../support/needs.js';
import { reply, startApi, startViewgate } from '../support/servers.js';

describeWith('shared', "VDP's test corpus", () => {
  const at = (...path) => join(found.shared, 'vdp-corpus', ...path);
  const read = (...path) => readFileSync(at(...path), 'utf8');
  const problemsOf = (text) =>
    [...parseDescriptor(JSON.parse(text), 'local:x', 'local:', 1000).views.values()]
      .flatMap((view) => [...nodesOf(view)])
      .filter(({ problem }) => problem);

  /** The model that each node's template receives over HTTP, by the way to its slot. */
  async function modelsFor(body, descriptor) {
    const api = await startApi({
      '/a': reply(body, { 'content-type': 'application/json', link: '</view>; rel=view-descriptor' }),
      '/view': descriptor,
    });
    const files = {};
    const addTemplates = (node, path) => {
      const slots = Object.entries(node.slots ?? {});
      const placed = slots.map(([name]) => `{% slot "${name}" %}{% endslot %}`).join('');
      files[`t/${node.template.split('example.com/')[1]}`] =
        `"${path}": {{ $model | dump | safe }},${placed}`;
      for (const [name, child] of slots) addTemplates(child, path === 'root' ? name : `${path}.${name}`);
    };
    addTemplates(JSON.parse(descriptor), 'root');
    const site = await startViewgate(
      { upstreams: { api: { url: api.url } }, templates: { aliases: { 'example.com/': 't' } } },
      { files },
    );
    return JSON.parse(`{${(await site.fragment('/a')).text.slice(0, -1)}}`);
  }

  it.each(readdirSync(at('descriptors/valid')))('accepts %s', (name) => {
    expect(problemsOf(read('descriptors/valid', name))).toEqual([]);
  });

  it.each(readdirSync(at('descriptors/invalid')))('rejects %s', (name) => {
    expect(problemsOf(read('descriptors/invalid', name))).not.toEqual([]);
  });

  it.each(readdirSync(at('transforms')))('transforms %s', async (name) => {
    const transform = existsSync(at('transforms', name, 'transform.json'))
      ? `,"transform":${read('transforms', name, 'transform.json')}`
      : '';
    const { root } = await modelsFor(
      read('transforms', name, 'input.json'),
      `{"template":"example.com/t"${transform}}`,
    );
    expect(root).toEqual(JSON.parse(read('transforms', name, 'expected.json')));
  });

  it.each(readdirSync(at('rendering')))('renders %s', async (name) => {
    const models = await modelsFor(
      read('rendering', name, 'response.json'),
      read('rendering', name, 'descriptor.json'),
    );
    const { root, slots = {}, ...others } = JSON.parse(read('rendering', name, 'expected.json'));
    expect(models).toEqual({ root, ...slots, ...others });
  });
});
