// Every operation is offered on the nearest page above it, or else on the start page.
import type { Spot } from './api.js';
import type { Operation } from './description.js';
import { isVariable, itemOf, lineOf, type ApiResource } from './resources.js';

const WRITES = ['POST', 'PUT', 'PATCH', 'DELETE'];
const OWN_DOCUMENT = /\/(?:openapi|swagger|api-docs)(?:\.\w+)?\/?$/i;

/** An operation below a page. */
export interface Offer extends Spot {
  readonly operation: Operation;
  /** Its path has a variable that the page gives no value for. */
  readonly asksForPath: boolean;
}

/** The pages directly below one, and the writes that have no page of their own. `except` is left out whole. */
export function offersBelow(page: Spot, except?: ApiResource): Offer[] {
  const depth = lineOf(page.resource).length;
  const below = (parent: ApiResource): Offer[] =>
    [...parent.children.values()].flatMap((resource) => {
      if (resource === except) return [];
      const asksForPath = lineOf(resource).slice(depth).some(isVariable);
      const segments = asksForPath ? page.segments : [...page.segments, ...writtenBelow(resource, depth)];
      const offer = (operation: Operation): Offer => ({ resource, segments, operation, asksForPath });
      const read = resource.operations.get('GET');
      if (!read) return [...writesOf(resource).map(offer), ...below(resource)];
      if (describesItself(read)) return [];
      // A file has no page, on which its upload could be offered.
      const mayLackPage = isVariable(page.resource) && !asksForPath && !itemOf(resource) && !givesData(read);
      return [offer(read), ...(mayLackPage ? [...writesOf(resource).map(offer), ...below(resource)] : [])];
    });
  return below(page.resource);
}

/** The writes at a page's own URL. */
export function writesAt(page: Spot): Offer[] {
  return writesOf(page.resource).map((operation) => ({ ...page, operation, asksForPath: false }));
}

function writesOf({ operations }: ApiResource): Operation[] {
  return WRITES.flatMap((method) => operations.get(method) ?? []);
}

function writtenBelow(resource: ApiResource, depth: number): string[] {
  return lineOf(resource)
    .slice(depth)
    .map(({ segment }) => segment);
}

/** FastAPI declares any JSON at all for a reply of which it knows nothing. */
function givesData({ reply }: Operation): boolean {
  return reply !== undefined && (reply.type ?? reply.variants) !== undefined && reply.format !== 'binary';
}

function describesItself({ path, replyTypes }: Operation): boolean {
  return OWN_DOCUMENT.test(path) || replyTypes.some((type) => type.includes('openapi'));
}
