import { after, all, attempt, type Eventual } from '../eventual.js';
import { asFailure, Failure } from '../failure.js';
import { first } from '../formats/headers.js';
import { parseMediaType } from '../formats/media-type.js';
import { decodeText } from '../formats/text.js';
import { decodeLeniently } from '../formats/url.js';
import { type Item, type Link, newItem } from '../hypermedia/item.js';
import { maySeeData, notShown } from '../routing/access.js';
import type { ApiReply } from '../upstream/reply.js';
import type { Composition } from './composition.js';
import { readItem, type ShownItem } from './read-item.js';

/** An item with everything that it transcludes in place. */
export interface ItemNode extends ShownItem {
  /** What its URLs are relative to. */
  reply: ApiReply;
  /** Its visible sub-items. */
  children: ItemNode[];
  /** What its links transclude. */
  embedded: ItemNode[];
}

/** Where an item stands. */
interface Place {
  reply: ApiReply;
  root: Item;
  /** The URLs that were followed to get here. */
  trail: readonly string[];
}

const MEDIA = /^(?:image|video|audio)\//;

/** Follows all transclusions at once. One that fails leaves its item or link as it was, with the failure. */
export function expand(reading: ShownItem, reply: ApiReply, page: Composition): Eventual<ItemNode> {
  const { limits } = page.config;
  let followed = 0;
  let copies = 0;
  // Many links may lead into one reply.
  const readings = new Map<ApiReply, Promise<ShownItem>>();

  function visit({ item, failure }: ShownItem, place: Place): Eventual<ItemNode> {
    // Fragments can transclude each other many times over without a single call.
    if (place.trail.length > 1 && ++copies > limits.nodes * 10) throw tooMany();
    const node: ItemNode = { item, failure, reply: place.reply, children: [], embedded: [] };
    if (item.items.length === 0 && !item.links.some(isEmbedded)) return node;
    const children = item.items
      .filter(({ hidden }) => !hidden)
      .map((child) => replace({ item: child }, place));
    const embedded = item.links.filter(isEmbedded).map((link) => embed(link, place));
    return after(all([...children, ...embedded]), (nodes) => {
      node.children = nodes.slice(0, children.length);
      node.embedded = nodes.slice(children.length);
      return node;
    });
  }

  function replace(own: ShownItem, place: Place): Eventual<ItemNode> {
    const { item } = own;
    const link = item.transclude ? item.links.find(({ rels }) => rels.includes('details')) : undefined;
    if (!link) return attempt(() => visit(own, place), fallback(item, place));
    return attempt(
      () => follow(link, place, { id: item.id, label: item.label, rel: item.rel }),
      fallback(item, place),
    );
  }

  function embed(link: Link, place: Place): Eventual<ItemNode> {
    const { label, description, rels } = link;
    const stub = { label, description, rel: rels[0] };
    const isOwnPage = link.mediaType === 'text/html' && page.browserUrl(link.href, place.reply) !== undefined;
    if (MEDIA.test(link.mediaType ?? '') || isOwnPage)
      return visit({ item: mediaItem(stub, link, link.mediaType) }, place);
    const plain = newItem({ ...stub, links: [{ ...link, transclude: false }] });
    return attempt(() => follow(link, place, stub), fallback(plain, place));
  }

  function fallback(item: Item, place: Place): (error: unknown) => Eventual<ItemNode> {
    return (error) => {
      const reading = { item, failure: asFailure(error, 'source') };
      const bare = (): ItemNode => ({ ...reading, reply: place.reply, children: [], embedded: [] });
      return attempt(() => visit(reading, place), bare);
    };
  }

  function follow(link: Link, place: Place, stub: Partial<Item>): Eventual<ItemNode> {
    const url = page.browserUrl(link.href, place.reply);
    if (url === undefined) throw new Failure('allowlist', 'It is on no upstream', { url: link.href });
    const step = url + JSON.stringify(link.negotiation ?? '');
    if (place.trail.includes(step)) throw new Failure('cycle', 'It transcludes itself', { url });
    if (place.trail.length > limits.depth) {
      throw new Failure('depth', `Transclusions nest deeper than limits.depth (${limits.depth})`, { url });
    }
    if (++followed > limits.nodes) throw tooMany();
    const [, path = url, id] = /^([^#]*)#(.+)$/.exec(url) ?? [];

    const enter = ({ item: root, failure }: ShownItem, source: ApiReply): Eventual<ItemNode> => {
      const target = id === undefined ? shown(root) : findItem(root, decodeLeniently(id));
      if (!target) throw new Failure('missing', 'No item has the id of the fragment', { url });
      const item = {
        ...target,
        id: stub.id ?? target.id,
        label: target.label ?? stub.label,
        description: target.description ?? stub.description,
        rel: target.rel ?? stub.rel,
      };
      return replace({ item, failure }, { reply: source, root, trail: [...place.trail, step] });
    };

    if (link.href.startsWith('#')) return enter({ item: place.root }, place.reply);
    return page.get(path, link.negotiation).then((answer) => {
      if (answer.data !== undefined || answer.body.length === 0) {
        const read = readings.get(answer) ?? Promise.resolve().then(() => readItem(answer, page));
        readings.set(answer, read);
        return read.then((each) => enter(each, answer));
      }
      if (!maySeeData(answer)) throw notShown(answer);
      return visit({ item: otherItem(stub, link, answer) }, place);
    });
  }

  function tooMany(): Failure {
    return new Failure('limit', `The page transcludes more than limits.nodes (${limits.nodes}) allows`);
  }

  const start = `${page.browserUrl(reply.url, reply)}""`;
  const { item, failure } = reading;
  return replace({ item: shown(item), failure }, { reply, root: item, trail: [start] });
}

/** Only a fragment that names it brings out an item with `render: none`. */
function shown(root: Item): Item {
  return root.hidden ? newItem() : root;
}

export function isEmbedded({ transclude, hidden, parameters }: Link): boolean {
  return transclude === true && !hidden && parameters === undefined;
}

function findItem(item: Item, id: string): Item | undefined {
  if (item.id === id) return item;
  for (const child of item.items) {
    const found = findItem(child, id);
    if (found) return found;
  }
  return undefined;
}

function mediaItem(stub: Partial<Item>, { href, label }: Link, mediaType = ''): Item {
  const type = MEDIA.test(mediaType) ? mediaType.slice(0, mediaType.indexOf('/')) : 'frame';
  return newItem({ ...stub, properties: [{ name: '', type, value: href, display: label }] });
}

/** A reply that is not data: plain text is shown, and anything else is left for the browser to embed. */
function otherItem(stub: Partial<Item>, link: Link, { headers, body }: ApiReply): Item {
  const { essence, charset } = parseMediaType(first(headers['content-type']));
  if (!essence.startsWith('text/') || essence === 'text/html') return mediaItem(stub, link, essence);
  return newItem({ ...stub, properties: [{ name: '', type: 'text', value: decodeText(body, charset) }] });
}
