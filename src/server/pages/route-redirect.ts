// Where a route's `redirect` leads.
import { addressFailure, isFromRequest } from '../../address/address.js';
import { asFailure, Failure } from '../../failure.js';
import type { Json } from '../../formats/json.js';
import { encodeUnsafe } from '../../formats/url.js';
import { fillAddress } from '../../page/addressing.js';
import type { Page } from '../../page/page.js';
import { type Answer, isSafeMethod } from '../../upstream/exchange.js';
import type { Target } from '../../upstream/upstream.js';
import { wishesFor } from '../api/treatment.js';
import { isLocalPath } from '../forms/follow.js';
import type { Visit } from '../request/visit.js';

/** The browser's URL, for a route with no call. `undefined` if it has no redirect, or that comes out empty. */
export function redirectAtOnce(page: Page): string | undefined {
  try {
    return destination(page, () => undefined);
  } catch (error) {
    throw addressFailure(error);
  }
}

/** The same after the API's answer. A client that asks for the data gets that. */
export function redirectAfter(visit: Visit, page: Page, target: Target, answer: Answer): string | undefined {
  const { status } = answer;
  if (status < 200 || status > 299 || !wishesFor(visit, target).takesHtml) return undefined;
  try {
    return destination(page, () => dataIn(page, target, answer));
  } catch (error) {
    const { kind, message, details } = asFailure(error, 'render');
    // Told to try again, a visitor would make the write twice.
    const done = 'That has been done, but the page that comes next cannot be found.';
    const publicMessage = isSafeMethod(page.read('method')) ? undefined : done;
    throw new Failure(kind, `redirect: ${message}`, { ...details, status: 502, publicMessage });
  }
}

/** `undefined` for an answer that was not read. Throws a Failure if it is malformed. */
export function dataIn(page: Page, target: Target, answer: Answer): Json | undefined {
  const { body } = answer;
  return Buffer.isBuffer(body)
    ? page.heap.parse({ ...target, ...answer, body }, page.config.limits).data
    : undefined;
}

function destination(page: Page, read: () => Json | undefined): string | undefined {
  const match = page.read('match');
  const address = match?.route.redirect;
  if (!address) return undefined;
  const { parameters } = match;
  const data = address.names.every((name) => isFromRequest(name, parameters)) ? [] : [read()];
  const url = encodeUnsafe(fillAddress(page, address, { parameters, data }).url);
  if (url === '') return undefined;
  if (!isLocalPath(url)) throw new Failure('render', 'It is no path of this site', { url: address.text });
  return page.read('entrance').prefix + url;
}
