import type { TemplateRequest } from '../engine/types.js';
import { asFailure, Failure } from '../failure.js';
import { type Json, member } from '../formats/json.js';
import type { PathParameters } from '../formats/path-pattern.js';

/** In an outline, it stands for a value. No mount has it in its name. */
export const HOLE = '\0';

/** What an address can see. */
export interface AddressScope {
  readonly parameters: PathParameters;
  readonly request: TemplateRequest;
  readonly user: Json | undefined;
  /** The data of replies, nearest first. */
  readonly data?: readonly (Json | undefined)[];
  /** That data may give a whole path, as in `{+next}`. Nothing from a visitor ever may. */
  readonly trustsData?: boolean;
}

/** An address with its values in it. */
export interface Filled {
  /** Without the prefix. `''` if it came out empty. */
  readonly url: string;
  /** As much of its path as no visitor had a say in, and `HOLE` for the rest. `undefined` if that is all of it. */
  readonly settled: string | undefined;
  /** A value in the path has a slash. It is escaped, but many servers undo that before they look at the path. */
  readonly hidesSlash: boolean;
  /** The address as it is written. */
  readonly written: string;
}

/** A path as a browser would ask for it, with places for values. */
export interface Address {
  readonly text: string;
  /** The variables that it reads. */
  readonly names: readonly string[];
  /** Those without which it always fails. */
  readonly required: readonly string[];
  /** The paths that it may give, with `HOLE` for each value. Too slow for an address from the network. */
  outlines(): readonly string[];
  /** It uses `random` or a site's own filter. */
  readonly isVolatile: boolean;
  readonly heapBytes: number;
  /** Throws a Failure. */
  fill(scope: AddressScope): Filled;
}

/** Whether a variable has its value from the request, and so from no reply. */
export function isFromRequest(name: string, parameters: PathParameters): boolean {
  return Object.hasOwn(parameters, name) || /^\$(?:request|user)(?:\.|$)/.test(name);
}

/** A variable is a route's parameter, else a member of a reply's data. */
export function valueIn(
  { parameters, request, user, data = [] }: AddressScope,
  name: string,
): Json | undefined {
  if (Object.hasOwn(parameters, name)) return parameters[name];
  if (isFromRequest(name, parameters))
    return memberAt({ $request: request, $user: user } as unknown as Json, name);
  const isWhole = /^\$model(?:\.|$)/.test(name);
  let value: Json | undefined;
  for (const each of data) value ??= memberAt(isWhole && each !== undefined ? { $model: each } : each, name);
  return value;
}

/** `customer.id` is a member of that name, else the `id` of `customer`. */
function memberAt(data: Json | undefined, name: string): Json | undefined {
  return member(data, name) ?? name.split('.').reduce<Json | undefined>(member, data);
}

export function lacksValue(what: string, address: string): Failure {
  return new Failure('source', `No value for ${what}`, { url: address });
}

/** For an address that the whole page depends on, and that has only the request for its values. */
export function addressFailure(error: unknown): Failure {
  const { kind, message, details } = asFailure(error, 'render');
  const isVisitors = kind === 'source' || kind === 'request' || kind === 'limit';
  const publicMessage = 'The address lacks a value that this page needs, or has one that it cannot use.';
  return new Failure(
    kind,
    message,
    isVisitors ? { status: 400, publicMessage, ...details } : { ...details, status: 500 },
  );
}
