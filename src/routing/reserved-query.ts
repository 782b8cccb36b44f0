import { appendQuery, decodeLeniently, percentEncoded } from '../formats/url.js';

/** A URL, and apart from it the query parameters that are Viewgate's own. */
export interface Reserved {
  /** Otherwise byte for byte as it was. */
  readonly url: string;
  readonly view: string | undefined;
  readonly slots: readonly string[];
}

const NO_SLOTS: readonly string[] = [];

export function takeReserved(url: string): Reserved {
  const start = url.indexOf('?');
  if (start === -1) return { url, view: undefined, slots: NO_SLOTS };
  let view: string | undefined;
  const slots: string[] = [];
  const kept = url
    .slice(start + 1)
    .split('&')
    .filter((pair) => {
      const [name = '', ...value] = pair.split('=');
      const key = name.includes('%') ? decodeLeniently(name) : name;
      if (key !== '_view' && key !== '_slot') return true;
      const text = decodeLeniently(value.join('=').replaceAll('+', ' '));
      if (key === '_view') view ??= text;
      else slots.push(...text.split(',').map((slot) => slot.trim()));
      return false;
    });
  const query = kept.length > 0 ? `?${kept.join('&')}` : '';
  return { url: url.slice(0, start) + query, view, slots: [...new Set(slots)].filter((slot) => slot !== '') };
}

/** `url` with one more query parameter. */
export function withParameter(url: string, name: string, value: string): string {
  return appendQuery(url, `${name}=${percentEncoded(value)}`);
}
