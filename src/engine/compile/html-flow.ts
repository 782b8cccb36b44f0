import { Role } from '../html/contents.js';
import { IN_TEXT, isPlain, keyOf, OTHER, ROLE_ATTRIBUTES, UNKNOWN, UNKNOWN_LANGUAGE } from '../html/place.js';
import type { Place } from '../html/place.js';
import { scan } from '../html/scan.js';
import { mistake, type Node } from '../syntax/tree.js';

type Places = ReadonlyMap<string, Place>;

// Far more than any real template needs: it is there so that compiling always ends soon.
const MAX_STEPS = 20_000_000;
// Following a script or a style is slower than following HTML.
const STEPS_IN_LANGUAGE = 6;

function placesOf(places: Iterable<Place>): Places {
  return new Map(Array.from(places, (place) => [keyOf(place), place]));
}

function union(...all: Places[]): Places {
  return new Map(all.flatMap((places) => [...places]));
}

/** Whether rendering would come to just this place. */
export function isKnown({ name, role, inner }: Place): boolean {
  return name !== UNKNOWN && role !== UNKNOWN && inner !== UNKNOWN_LANGUAGE;
}

/** `place`, where what is written next may give the element its role. */
function withOpenRole(place: Place): Place {
  const isOpen =
    ROLE_ATTRIBUTES.has(place.tag) &&
    place.mode !== 'raw' &&
    (place.role === undefined || place.inner instanceof Role);
  return isOpen ? { ...place, role: UNKNOWN } : place;
}

/** Scripts, styles and URLs are followed from piece to piece only when rendering, or a loop would never settle. */
function afterText(before: Place, text: string): Place {
  const { place } = scan(before, text, false);
  if (place.inner) {
    const tail = place.mode === 'raw' ? place.tail : '';
    return { ...withOpenRole(place), inner: UNKNOWN_LANGUAGE, tail };
  }
  const isLongerName =
    before.mode === 'name' && place.name !== before.name && place.name.startsWith(before.name);
  return isLongerName ? withOpenRole({ ...place, name: UNKNOWN }) : place;
}

/** Where a value that is written at `place` may leave the document. */
function afterValue(place: Place): Place[] {
  if (isPlain(place) || place.mode === 'value') return [place];
  switch (place.mode) {
    case 'raw':
      return [place, { ...place, tail: '' }];
    case 'beforeValue':
      return [
        { ...place, isOwed: true },
        withOpenRole({ ...place, mode: 'value', name: '', inner: UNKNOWN_LANGUAGE, isOwed: false }),
      ];
    case 'open':
      return afterValue({ ...place, mode: 'tagName', tag: OTHER });
    default: {
      const inTag = place.mode === 'tagName' ? scan(place, ' ', false).place : place;
      return [place, withOpenRole({ ...inTag, mode: 'name', name: UNKNOWN })];
    }
  }
}

/** Works out, for everything that a body writes, the places in the HTML at which it may be written. */
export class HtmlFlow {
  private readonly reached = new Map<Node, Places>();
  private steps = 0;
  /** The first character that the template writes, apart from white space. */
  opening: string | undefined = undefined;

  trace(body: Node): void {
    this.flow(body, placesOf([IN_TEXT]));
  }

  placesBefore(node: Node): Place[] {
    return [...(this.reached.get(node)?.values() ?? [])];
  }

  private flow(node: Node | null, before: Places): Places {
    if (!node) return before;
    this.pay(node, before.size * (node.typename === 'TemplateData' ? node.value.length + 20 : 20));
    switch (node.typename) {
      case 'Root':
      case 'NodeList':
        return node.children.reduce((places, child) => this.flow(child, places), before);
      case 'Output':
        return node.children.reduce(
          (places, child) =>
            child.typename === 'TemplateData' ? this.flow(child, places) : this.value(child, places),
          before,
        );
      case 'TemplateData':
        this.opening ??= /\S/.exec(node.value)?.[0];
        return this.write(node, before, (place) => {
          const after = afterText(place, node.value);
          if (after.inner) this.pay(node, node.value.length * STEPS_IN_LANGUAGE);
          return [after];
        });
      case 'Include':
      case 'Block':
      case 'Slot':
        return this.value(node, before);
      case 'If':
      case 'IfAsync':
        return union(this.flow(node.body, before), this.flow(node.else_, before));
      case 'Switch':
        return union(
          this.flow(node.default, before),
          ...node.cases.map(({ body }) => this.flow(body, before)),
        );
      case 'For':
      case 'AsyncEach':
      case 'AsyncAll':
        return union(this.repeat(node.body, before), this.flow(node.else_, before));
      default:
        return before;
    }
  }

  private pay(node: Node, steps: number): void {
    if ((this.steps += steps) > MAX_STEPS)
      throw mistake(node, 'the branches of this template leave its HTML in too many states');
  }

  private repeat(body: Node, before: Places): Places {
    const after = union(before, this.flow(body, before));
    return after.size === before.size ? after : this.repeat(body, after);
  }

  private value(node: Node, before: Places): Places {
    return this.write(node, before, afterValue);
  }

  private write(node: Node, before: Places, advance: (place: Place) => Place[]): Places {
    const earlier = this.reached.get(node);
    this.reached.set(node, earlier ? union(earlier, before) : before);
    return placesOf([...before.values()].flatMap(advance));
  }
}
