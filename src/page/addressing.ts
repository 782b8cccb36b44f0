import type { Address, AddressScope, Filled } from '../address/address.js';
import { Failure } from '../failure.js';
import { isNunjucks } from '../formats/uri-template.js';
import { takeReserved } from '../routing/reserved-query.js';
import type { Page } from './page.js';
import type { SourceRequest } from './sources/source-call.js';

type Scope = Omit<AddressScope, 'request' | 'user'>;

/** A source's request, and the view that its address asks for. */
export interface AddressedCall extends SourceRequest {
  readonly view: string | undefined;
}

/** A descriptor may bring a thousand addresses to compile, so that counts as rendering. Throws a Failure. */
export function readAddress(page: Page, text: string): Address {
  page.budget.check(text, true);
  return page.budget.timed(() => page.site.addresses.read(text));
}

/** Gives an address its values, within the page's budget. Throws a Failure. */
export function fillAddress(page: Page, address: Address, scope: Scope): Filled {
  page.inputs.reading.isVolatile ||= address.isVolatile;
  page.budget.check(address.text, true);
  const { parameters, data, trustsData } = scope;
  return page.budget.timed(() =>
    address.fill({ parameters, request: page.read('request'), user: page.read('user'), data, trustsData }),
  );
}

/** The call for a source or context; `undefined` if it comes out empty. Throws a Failure. */
export function callFor(
  page: Page,
  address: Address,
  scope: Scope,
  isOurs: boolean,
  timeoutMs?: number,
): AddressedCall | undefined {
  const filled = fillAddress(page, address, scope);
  if (filled.url === '') return undefined;
  const { access, mounts } = page.site;
  // `/{service}/status` is on no upstream until it has its value. It then reaches only what a browser could.
  const choosesMount =
    filled.settled !== undefined && !isNunjucks(address.text) && !mounts.upstreamAt(filled.settled);
  if (access.isMoved(choosesMount ? { ...filled, settled: undefined } : filled))
    throw new Failure('request', 'A value would lead this address elsewhere', { url: address.text });
  const { url: browserPath, view } = takeReserved(filled.url);
  return { browserPath, view, isOurs: isOurs && !choosesMount, timeoutMs };
}
