import type { Address } from '../address/address.js';
import type { Addresses } from '../address/addresses.js';
import { type ConfigProblem, type KeyPath, suggestion } from '../config/problems.js';
import { messageOf } from '../failure.js';
import { type Json, member } from '../formats/json.js';
import type { PathParameters } from '../formats/path-pattern.js';
import { isPageMethod } from '../upstream/exchange.js';
import { type Mappers, parseBodyTransform } from '../vdp/transform.js';
import { mountProblem, nothingSupplies, pathProblem, unsupplied, upstreamsOf } from './address-problems.js';
import type { Mounts } from './mounts.js';
import type { Route, RouteBody, RouteCall } from './routes.js';

const USUAL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

export interface Means {
  readonly addresses: Addresses;
  readonly mounts: Mounts;
  readonly mappers: Mappers;
}

/** Reads the keys of one route, or of the top. What is wrong is reported, and gives `undefined`. */
export class KeyReader {
  constructor(
    private readonly means: Means,
    private readonly problems: ConfigProblem[],
    private readonly keyInFile: (key: KeyPath) => KeyPath,
    private readonly parameters: PathParameters,
    private readonly whyUnsupplied: string,
  ) {}

  report(key: KeyPath, message: string | undefined): undefined {
    if (message !== undefined) this.problems.push({ key: this.keyInFile(key), message });
    return undefined;
  }

  call(written: string): RouteCall | undefined {
    const [, word = 'GET', text = ''] = /^\s*(?:([a-z-]+)\s+)?(.*)$/is.exec(written) ?? [];
    const method = word.toUpperCase();
    if (!isPageMethod(method))
      return this.report(
        ['api'],
        `${word} is not a method that a route can call.${suggestion(method, USUAL_METHODS)}`,
      );
    const address = this.#source(['api'], text);
    if (address?.outlines().every((outline) => outline === ''))
      return this.report(['api'], 'needs an address');
    return address && { method, address, upstreams: upstreamsOf(address, this.means.mounts) };
  }

  context(written: Readonly<Record<string, string>>): Route['context'] {
    const context = new Map<string, Address>();
    for (const [name, text] of Object.entries(written)) {
      const address = this.#source(['context', name], text);
      if (address) context.set(name, address);
    }
    return context;
  }

  redirect(text: string, mayHaveData: boolean): Address | undefined {
    return this.#address(['redirect'], text, mayHaveData);
  }

  body(written: Json): RouteBody | undefined {
    const { mappers } = this.means;
    try {
      const transform = parseBodyTransform(written);
      const mapper = member(written, '$mapper');
      if (typeof mapper === 'string' && !Object.hasOwn(mappers, mapper))
        throw new Error(`no mapper is registered as ${mapper}.${suggestion(mapper, Object.keys(mappers))}`);
      return { written, make: (posted) => transform(posted, mappers) };
    } catch (error) {
      return this.report(['body'], messageOf(error).replace(/^transform: /, 'is no transform: '));
    }
  }

  #source(key: KeyPath, text: string): Address | undefined {
    const address = this.#address(key, text, false);
    this.report(key, address && mountProblem(address, this.means.mounts));
    return address;
  }

  #address(key: KeyPath, text: string, mayHaveData: boolean): Address | undefined {
    let address: Address;
    try {
      address = this.means.addresses.read(text.trim().normalize());
    } catch (error) {
      return this.report(
        key,
        `is a malformed address: ${messageOf(error).replace(/^Malformed URI template: /, '')}`,
      );
    }
    const problem = pathProblem(address, this.parameters);
    if (problem !== undefined) return this.report(key, problem);
    for (const name of mayHaveData ? [] : unsupplied(address, this.parameters))
      this.report(key, nothingSupplies(name, this.whyUnsupplied, this.parameters));
    return address;
  }
}
