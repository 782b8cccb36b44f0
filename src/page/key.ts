import { RouteMatch } from '../routing/routes.js';
import { Upstream } from '../upstream/upstream.js';

/**
 * Text that is equal only for equal values. Anything but plain data has none, since there is no telling what a
 * function or a class's instance would give.
 */
export function keyOfData(value: unknown): string | undefined {
  if (typeof value === 'string') return `${value.length}"${value}`;
  if (typeof value === 'number' || typeof value === 'boolean' || value == null) return `${value};`;
  if (typeof value === 'bigint') return `${value}n`;
  // Within one site, its name says all about it.
  if (value instanceof Upstream) return `@${keyOfData(value.name)}`;
  if (value instanceof RouteMatch)
    return `#${value.index}${value.showsFragment ? 'f' : ''}${keyOfData(value.parameters)}`;
  if (!isPlain(value)) return undefined;
  let key = Array.isArray(value) ? '[' : '{';
  for (const name in value) {
    const inner = keyOfData(value[name]);
    if (inner === undefined) return undefined;
    key += `${name.length}"${name}${inner}`;
  }
  return `${key}}`;
}

function isPlain(value: unknown): value is Record<string, unknown> {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === Array.prototype || prototype === null;
}
