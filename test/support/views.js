import { startApi, startViewgate } from './servers.js';

/** A template that shows the named slots in brackets. `name=text` gives one default content. */
export function layout(...slots) {
  return slots
    .map((slot) => slot.split('='))
    .map(([name, content = '']) => `[{% slot "${name}" %}${content}{% endslot %}]`)
    .join('');
}

/** An API whose `/page` has `view` inline, and Viewgate before it. `/leaf` is a template that shows `name`. */
export async function siteShowing(view, routes = {}, { data = { name: 'Ada' }, config, ...options } = {}) {
  const api = await startApi({ '/page': { ...data, _view: view }, '/leaf': '{{ name }}', ...routes });
  const site = await startViewgate({ upstreams: { api: { url: api.url } }, ...config }, options);
  return { api, site };
}

/** The failures in a site's log, as `slot: cause`. */
export function failuresOf(site) {
  return site.logs.filter(({ slot, cause }) => slot && cause).map(({ slot, cause }) => `${slot}: ${cause}`);
}

export const UNAVAILABLE = /<p[^>]* data-viewgate-error="(\w+)"[^>]*>[^<]*<\/p>/g;

/** HTML with each error placeholder as `!cause`. */
export function brief(html) {
  return html.replace(UNAVAILABLE, '!$1');
}
