import { asFailure, Failure } from '../failure.js';
import { first } from '../formats/headers.js';
import { parseMediaType } from '../formats/media-type.js';
import { decodeText } from '../formats/text.js';
import { decodeLeniently } from '../formats/url.js';
import { type Item, type Link, newItem } from '../hypermedia/item.js';
import type { Properties } from '../hypermedia/shown-values.js';
import type { Composition } from '../page/composition.js';
import { maySeeData, notShown } from '../routing/access.js';
import type { ApiReply } from '../upstream/reply.js';
import { asWritten } from './as-written.js';
import { readItem, type ShownItem } from './read-item.js';

/** An item with everything that it transcludes in place. */
export interface ItemNode extends ShownItem {
  /** What its URLs are relative to. */
  reply: ApiReply;
  /** Its visible sub-items. */
  children: ItemNode[];
  /** What its links transclude. */
  embedded: ItemNode[];
  /** Made once, for all of the item's actions. */
  properties?: Properties;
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
export async function expand(reading: ShownItem, reply: ApiReply, page: Composition): Promise<ItemNode> {
  const { limits } = page.config;
  let followed = 0;
  let copies = 0;
  // Many links may lead into one reply.
  const readings = new Map<ApiReply, Promise<ShownItem>>();
  // Each step fills in the node that it is given, so that only a call needs a promise, and not every row.
  const calls: Promise<void>[] = [];

  function visit(node: ItemNode, { item, failure }: ShownItem, place: Place): void {
    // Fragments can transclude each other many times over without a single call.
    if (place.trail.length > 1 && ++copies > limits.nodes * 10) throw tooMany();
    node.item = item;
    node.failure = failure;
    node.reply = place.reply;
    if (item.items.length === 0 && !item.links.some(isEmbedded)) return;
    node.children = item.items
      .filter(({ hidden }) => !hidden)
      .map((child) => replace(bare(child, place), { item: child }, place));
    node.embedded = item.links.filter(isEmbedded).map((link) => embed(link, place));
  }

  function replace(node: ItemNode, own: ShownItem, place: Place): ItemNode {
    const { item } = own;
    const link = item.transclude ? item.links.find(({ rels }) => rels.includes('details')) : undefined;
    return orElse(node, item, place, () =>
      link
        ? follow(node, link, place, { id: item.id, label: item.label, rel: item.rel })
        : visit(node, own, place),
    );
  }

  function embed(link: Link, place: Place): ItemNode {
    const { label, description, rels } = link;
    const stub = { label, description, rel: rels[0] };
    const plain = newItem({ ...stub, links: [{ ...link, transclude: false }] });
    const node = bare(plain, place);
    const isOwnPage = link.mediaType === 'text/html' && page.browserUrl(link.href, place.reply) !== undefined;
    if (!MEDIA.test(link.mediaType ?? '') && !isOwnPage)
      return orElse(node, plain, place, () => follow(node, link, place, stub));
    visit(node, { item: mediaItem(stub, link, link.mediaType) }, place);
    return node;
  }

  /** If `step` fails, now or once its call is answered, the node gets `item` and the failure. */
  function orElse(node: ItemNode, item: Item, place: Place, step: () => Promise<void> | void): ItemNode {
    const fail = (error: unknown): void => {
      const failure = asFailure(error, 'source');
      try {
        visit(node, { item, failure }, place);
      } catch {
        Object.assign(node, bare(item, place), { failure });
      }
    };
    try {
      const call = step();
      if (call) calls.push(call.catch(fail));
    } catch (error) {
      fail(error);
    }
    return node;
  }

  /** Gives a promise if it needs a call. */
  function follow(node: ItemNode, link: Link, place: Place, stub: Partial<Item>): Promise<void> | void {
    const url = page.browserUrl(link.href, place.reply);
    if (url === undefined) throw new Failure('allowlist', 'It is on no upstream', { url: link.href });
    const step = url + JSON.stringify(link.negotiation ?? '');
    if (place.trail.includes(step)) throw new Failure('cycle', 'It transcludes itself', { url });
    if (place.trail.length > limits.depth) {
      throw new Failure('depth', `Transclusions nest deeper than limits.depth (${limits.depth})`, { url });
    }
    if (++followed > limits.nodes) throw tooMany();
    const [, path = url, id] = /^([^#]*)#(.+)$/.exec(url) ?? [];

    const enter = ({ item: root, failure }: ShownItem, source: ApiReply): void => {
      const target = id === undefined ? shown(root) : findItem(root, decodeLeniently(id));
      if (!target) throw new Failure('missing', 'No item has the id of the fragment', { url });
      const item = {
        ...target,
        id: stub.id ?? target.id,
        label: target.label ?? stub.label,
        description: target.description ?? stub.description,
        rel: target.rel ?? stub.rel,
      };
      replace(node, { item, failure }, { reply: source, root, trail: [...place.trail, step] });
    };

    const call = async (): Promise<void> => {
      const answer = await page.get(path, link.negotiation);
      if (answer.data !== undefined || answer.body.length === 0) {
        const read = readings.get(answer) ?? readItem(asWritten(answer, limits), page);
        readings.set(answer, read);
        return enter(await read, answer);
      }
      if (!maySeeData(answer)) throw notShown(answer);
      visit(node, { item: otherItem(stub, link, answer) }, place);
    };
    return link.href.startsWith('#') ? enter({ item: place.root }, place.reply) : call();
  }

  function tooMany(): Failure {
    return new Failure('limit', `The page transcludes more than limits.nodes (${limits.nodes}) allows`);
  }

  const { item, failure } = reading;
  const start = { reply, root: item, trail: [`${page.browserUrl(reply.url, reply)}""`] };
  const root = replace(bare(item, start), { item: shown(item), failure }, start);
  // The list grows while this waits, as replies transclude others.
  for (const call of calls) await call;
  return root;
}

function bare(item: Item, { reply }: Place): ItemNode {
  return { item, failure: undefined, reply, children: [], embedded: [] };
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
