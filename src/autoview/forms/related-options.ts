import { asFailure, Failure } from '../../failure.js';
import { isObject, type Json } from '../../formats/json.js';
import { expandUriTemplate } from '../../formats/uri-template.js';
import type { Choice, Related } from '../../hypermedia/item.js';
import { readChoices } from '../../hypermedia/parameters.js';
import { maySeeData, notShown } from '../../routing/access.js';
import type { ApiReply } from '../../upstream/reply.js';
import { asWritten } from '../as-written.js';
import { costOf } from '../budget.js';
import type { Scene } from '../scene.js';

/** The options at a parameter's `related` URL, or why there are none. */
export async function loadOptions(
  related: Related,
  values: ReadonlyMap<string, Json | undefined>,
  reply: ApiReply,
  { page, budget }: Scene,
): Promise<Choice[] | Failure> {
  try {
    const href = expandUriTemplate(related.template, (name) => values.get(name));
    const url = page.browserUrl(href, reply);
    if (url === undefined) throw new Failure('allowlist', 'The options are on no upstream', { url: href });
    const answer = await page.get(url.replace(/#.*/, ''), { accept: 'application/json' });
    if (!maySeeData(answer)) throw notShown(answer);
    const { data } = asWritten(answer, page.config.limits);
    const list = isObject(data) ? Object.values(data).find((each) => Array.isArray(each)) : data;
    if (!Array.isArray(list)) throw new Failure('source', 'The options are not a list', { url: answer.url });
    budget.spend(costOf(list));
    return readChoices(list, related);
  } catch (error) {
    return asFailure(error, 'source');
  }
}
