import { isPlain, keyOf, OTHER, UNKNOWN, type Place } from '../html/place.js';
import { scan } from '../html/scan.js';
import { mistake, type Node } from '../syntax/tree.js';

type Places = ReadonlyMap<string, Place>;

// Far more than any real template needs: it is there so that compiling always ends soon.
const MAX_STEPS = 20_000_000;

function placesOf(places: Iterable<Place>): Places {
  return new Map(Array.from(places, (place) => [keyOf(place), place]));
}

function union(...all: Places[]): Places {
  return new Map(all.flatMap((places) => [...places]));
}

/** Where a value that is written at `place` may leave the document. */
function afterValue(place: Place): Place[] {
  if (isPlain(place)) return [place];
  switch (place.mode) {
    case 'value':
      return [place.scheme === undefined ? place : { ...place, scheme: UNKNOWN, tainted: true }];
    case 'beforeValue':
      return [
        { ...place, tainted: true },
        { ...place, mode: 'value', name: '', scheme: UNKNOWN, tainted: true },
      ];
    case 'open':
      return afterValue({ ...place, mode: 'tagName', tag: OTHER });
    default: {
      const inTag = place.mode === 'tagName' ? scan(place, ' ', false).place : place;
      return [place, { ...inTag, mode: 'name', name: UNKNOWN }];
    }
  }
}

/** Works out, for everything that a body writes, the places in the HTML at which it may be written. */
export class HtmlFlow {
  private readonly reached = new Map<Node, Places>();
  private steps = 0;

  trace(body: Node, start: Place): void {
    this.flow(body, placesOf([start]));
  }

  placesBefore(node: Node): Place[] {
    return [...(this.reached.get(node)?.values() ?? [])];
  }

  private flow(node: Node | null, before: Places): Places {
    if (!node) return before;
    this.steps += before.size * (node.typename === 'TemplateData' ? node.value.length + 20 : 20);
    if (this.steps > MAX_STEPS)
      throw mistake(node, 'the branches of this template leave its HTML in too many states');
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
        return this.write(node, before, (place) => {
          const after = scan(place, node.value, false).place;
          // Schemes are spelled out only when rendering, or a loop would make ever more of them.
          return [after.scheme ? { ...after, scheme: UNKNOWN } : after];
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
