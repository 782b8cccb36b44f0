import type { Composition } from '../page/composition.js';

// Types come from the API, and become file names.
const TYPE_NAME = /^\w[\w.-]{0,63}$/;
const MAX_TYPES = 32;

/** The site's own templates for items of these types, by type. */
export async function templatesOfTypes(
  types: Iterable<string>,
  page: Composition,
): Promise<Map<string, string>> {
  const wanted = [...new Set(types)]
    .filter((type) => TYPE_NAME.test(type))
    .slice(0, MAX_TYPES)
    .map((type): [string, string] => [type, `local:viewgate/types/${type}.njk`]);
  const exists = await Promise.all(wanted.map(([, id]) => page.hasTemplate(id)));
  return new Map(wanted.filter((_, index) => exists[index]));
}
