import { type Json, type JsonObject, member } from '../../formats/json.js';
import { withoutLastSlash } from '../../formats/url.js';
import { listIn, proseIn } from './values.js';

const MAX_SERVERS = 32;
const MAX_URL = 2000;
const MAX_VARIABLES = 8;

/** None if the document names no server. `url` is the document's own. */
export function serverPathsOf({ servers, basePath }: JsonObject, url: string): string[] {
  // A file's folder says nothing about where the API is.
  const base = /^https?:/.test(url) ? url : 'http://document.invalid/';
  const urls =
    typeof basePath === 'string'
      ? [basePath.replace(/^\/*/, '/')]
      : listIn(servers).slice(0, MAX_SERVERS).flatMap(spellingsOf);
  // Only the path counts, so a host or a port that is no such thing does no harm.
  const paths = urls.flatMap((each) => URL.parse(withoutHost(each), base)?.pathname ?? []);
  return [...new Set(paths.map(withoutLastSlash))].slice(0, MAX_SERVERS);
}

/** With each variable at its default, and then at each of its other values. */
function spellingsOf(server: Json): string[] {
  const url = member(server, 'url');
  if (typeof url !== 'string' || url.length > MAX_URL) return [];
  let spellings = [url];
  for (const [mark, name = ''] of [...url.matchAll(/\{([^{}]*)\}/g)].slice(0, MAX_VARIABLES)) {
    const variable = member(member(server, 'variables'), name);
    const written = [member(variable, 'default'), ...listIn(member(variable, 'enum')).slice(0, MAX_SERVERS)];
    const values = [...new Set(written.flatMap((value) => proseIn(value) ?? []))];
    spellings = spellings
      .flatMap((each) => (values.length > 0 ? values : ['']).map((value) => each.replace(mark, () => value)))
      .filter((each) => each.length <= MAX_URL)
      .slice(0, MAX_SERVERS);
  }
  return spellings;
}

function withoutHost(url: string): string {
  const host = /^(?:[^/]*\/\/[^/]*|[\w-]+(?:\.[\w-]+)*(?:\.[a-z]{2,}|:\d+)(?=\/|$))\/*/i;
  return url.replace(host, '/') || '/';
}
