// An operation as a form of one page, with that page's relations and without what its profile hides.
import type { Json, JsonObject } from '../../formats/json.js';
import type { Action } from '../../hypermedia/item.js';
import { actionFor } from '../../openapi/fields/fields.js';
import type { Offer } from '../../openapi/offers.js';
import { choicesFor } from './relations/choices.js';
import { recordInBody } from './current.js';
import type { Lookups } from './lookups.js';
import type { Veil } from './veil.js';

/** What the forms of one page are made with. */
export interface Workshop {
  readonly lookups: Lookups;
  readonly veil: Veil;
}

/** `undefined` if this visitor could not send it. */
export function formFor(
  offer: Offer,
  { lookups, veil }: Workshop,
  edit?: { current: Json; withheld: JsonObject },
): Action | undefined {
  const { operation } = offer;
  const href = lookups.guide.href(offer, operation.method);
  if (href === undefined) return undefined;
  const { schema, wrapper } = recordInBody(operation);
  return actionFor(operation, {
    href,
    current: edit?.current,
    hides(keys) {
      const own = keys[0] === wrapper ? keys.slice(1) : keys;
      const [name] = own;
      if (name === undefined) return false;
      return Object.hasOwn(edit?.withheld ?? {}, name) || veil.hides(own, schema.properties?.get(name));
    },
    relationOf: (keys, one) => choicesFor(keys.at(-1) ?? '', one, offer, lookups),
  });
}
