// Spells a value for the part of a URL that it stands in. What already means itself there is left as it is.
import { percentEncoded } from '../../formats/url.js';
import type { Datum } from './language.js';

// Dropped by a URL parser, or read as a slash.
const LOST = /[\0-\x1F\\]| $/g;
const STRAY_PERCENT = /%(?![\da-f]{2})/gi;
const WITH_QUERY_OR_FRAGMENT = /^[^\s?#]*(?:\?[^\s#=]+=[^#]*|\?[\w-]+)?(?:#[^\s#]+)?$/;
const DOT_SEGMENT = /(?:^|\/)(?:\.|%2e){1,2}(?:$|[/?#])/i;

/** Whether it is just what `urlencode` would make of some text. */
function isEncoded(text: string): boolean {
  try {
    return encodeURIComponent(decodeURIComponent(text)) === text;
  } catch {
    return false;
  }
}

function inQuery(outline: string, { text, kind, next }: Datum): string {
  const isWholeQuery =
    kind === 'encoded' ||
    (outline.includes('=') ? outline === '?k=v' && /^&[\w.[\]%-]+=/.test(text) : !next.startsWith('='));
  if (isWholeQuery) return text.replace(next === '' ? /[\0-\x1F]| $/g : /[\0-\x1F#]/g, percentEncoded);
  const special = outline.includes('=') ? /[\0-\x1F#%&+]| $/ : /[\0-\x1F#%&+=]/;
  const words = kind === 'spaced' ? text.replaceAll('+', '') : text;
  if (!special.test(words) || isEncoded(words)) return text;
  return kind === 'spaced' ? percentEncoded(text).replaceAll('%2B', '+') : percentEncoded(text);
}

/** Whether its `?` and `#` start a query and a fragment, and are not text, as in `C#` or `why?`. */
function mayEndPath(outline: string, { text, next }: Datum): boolean {
  const startsSegment = outline === '/' || outline === '/p/';
  if (!startsSegment && /^\?[^\s#=]+=[^#]*$/.test(text) && !next.startsWith('/')) return true;
  // They would cut off what the template goes on to write.
  if (!/^(?:$|[&#])/.test(next)) return false;
  return (
    (!startsSegment && /^[/?#]/.test(text)) ||
    (WITH_QUERY_OR_FRAGMENT.test(text) && !(outline === '/p/' && text.startsWith('#')))
  );
}

function inPath(outline: string, datum: Datum): string {
  const { text, next } = datum;
  let path = text.replace(STRAY_PERCENT, '%25').replace(LOST, percentEncoded);
  if (!mayEndPath(outline, datum)) path = path.replace(/[?#]/g, percentEncoded);
  if (outline === '/') path = path.replace(/^\//, '%2F');

  const before = outline === '/' ? '' : outline.startsWith('/p/') ? outline.slice(3) : 'p';
  const after = /^[^\s/\\?#]{0,7}/.exec(next)?.[0] ?? '';
  const climbs = (part: string): boolean =>
    DOT_SEGMENT.test(`${part.startsWith('/') ? '' : before}${part}${after}`.replace(/[?#][^]*/, ''));
  // A leading `./` leads nowhere else.
  if (path === '' || !climbs(path.replace(/^\.\/(?=\w)/, before === '' ? '' : '$&'))) return path;
  path = path.replace(/[/?#]/g, percentEncoded);
  // A browser takes `%2E` for a dot too, so a segment of dots has no spelling at all.
  return climbs(path) ? path.replace(/\.|%2e/gi, '%252E') : path;
}

function inHost(outline: string, datum: Datum): string {
  const { text, next } = datum;
  if (/^[\w.:@-]/.test(next)) return text.replace(/[\0- /\\?#@]/g, percentEncoded);
  // After a whole host comes its port or its path, and not more of a name.
  if (outline === '//h.h' && !/^(?::\d+)?(?:$|[/?#])/.test(text)) return `/${inPath('/', datum)}`;
  const path = inPath(outline, datum);
  return outline === '//' ? path : path.replace(/^[^/?#]*/, (host) => host.replaceAll('@', '%40'));
}

export function spellInUrl(outline: string, datum: Datum): string {
  if (outline === '' || datum.kind === 'authored') return datum.text;
  if (outline === '#') return datum.text.replace(/[\0-\x1F]| $/g, percentEncoded);
  if (outline.startsWith('?')) return inQuery(outline, datum);
  return outline.startsWith('//') ? inHost(outline, datum) : inPath(outline, datum);
}
