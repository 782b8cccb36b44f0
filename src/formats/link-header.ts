import { normalisePercents } from './url.js';

/** One link of a `Link` header (RFC 8288). */
export interface WebLink {
  readonly href: string;
  /** Lower case. */
  readonly rels: readonly string[];
  /** By lower-case name; the first of equal names counts. */
  readonly parameters: ReadonlyMap<string, string>;
}

const TARGET = /\s*<([^<>]*)>/y;
const PARAMETER = /\s*;\s*(?:([^\s=;,"]+)\s*(?:=\s*(?:"((?:[^"\\]|\\.)*)"|([^;,"]*)))?)?/y;
// POD's own example puts the relation inside the angle brackets.
const REL_IN_TARGET = /;\s?rel="?([\w-]+)"?$/i;

/** The links of a header, in order. A malformed one is skipped and costs the others nothing. */
export function parseLinks(header: string | readonly string[] | undefined): WebLink[] {
  return typeof header === 'string' ? parseLine(header) : (header?.flatMap(parseLine) ?? []);
}

/** Those that are about the reply from `url`. With `anchor` one may be about something else (RFC 8288 section 3.2). */
export function linksAbout(
  url: string,
  links: readonly WebLink[],
  resolve = (reference: string) => URL.parse(reference, url)?.href,
): WebLink[] {
  const resolved = (reference: string): string => normalisePercents(resolve(reference) ?? '');
  return links.filter(({ parameters }) => {
    const anchor = parameters.get('anchor');
    return anchor === undefined || resolved(anchor) === resolved(url);
  });
}

function parseLine(line: string): WebLink[] {
  const links: WebLink[] = [];
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(line);
    if (match) at = pattern.lastIndex;
    return match;
  };
  while (at < line.length) {
    const target = take(TARGET)?.[1];
    if (target !== undefined) {
      const parameters = new Map<string, string>();
      for (let match = take(PARAMETER); match; match = take(PARAMETER)) {
        const name = match[1]?.toLowerCase();
        const value = match[2]?.replace(/\\(.)/g, '$1') ?? match[3]?.trim() ?? '';
        if (name !== undefined && !parameters.has(name)) parameters.set(name, value);
      }
      links.push(toLink(target.trim(), parameters));
    }
    const comma = line.indexOf(',', at);
    at = comma === -1 ? line.length : comma + 1;
  }
  return links;
}

function toLink(target: string, parameters: Map<string, string>): WebLink {
  const inside = parameters.has('rel') ? null : REL_IN_TARGET.exec(target);
  const rel = inside?.[1] ?? parameters.get('rel') ?? '';
  return {
    href: inside ? target.slice(0, inside.index) : target,
    rels: rel.toLowerCase().match(/[^\s']+/g) ?? [],
    parameters,
  };
}
