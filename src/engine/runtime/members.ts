import { OBJECT_BYTES } from './budget.js';
import { methodOf } from './methods.js';
import type { Run } from './run.js';
import { isText, kindOf, toText } from './values.js';

/** Own data only: never what a value inherits, and nothing of a function. */
export function ownMember(run: Run, value: unknown, key: unknown): unknown {
  if (value === null || value === undefined) return undefined;
  const name = typeof key === 'number' ? key : toText(run, key);
  if (name === 'length' && (Array.isArray(value) || isText(value))) return value.length;
  if (typeof value === 'string') run.read(value.length);
  else if (typeof value !== 'object') return undefined;
  return Object.hasOwn(value as object, name) ? (value as Record<string, unknown>)[name] : undefined;
}

/** `value.key` and `value[key]`. */
export function readMember(run: Run, value: unknown, key: unknown): unknown {
  if (typeof key === 'number' && Array.isArray(value)) return value[key];
  const own = ownMember(run, value, key);
  if (own !== undefined || value === null || value === undefined || typeof key !== 'string') return own;
  // An object's methods can be called but not read, so that `row[column]` is only ever data.
  if (!isText(value) && typeof value === 'object' && !Array.isArray(value)) return undefined;
  const method = methodOf(run, value, key);
  if (method) run.spend(OBJECT_BYTES);
  return method;
}

/** The function that `value.key(…)` calls. */
export function callee(run: Run, value: unknown, key: unknown): unknown {
  if (value === null || value === undefined) return undefined;
  return ownMember(run, value, key) ?? methodOf(run, value, toText(run, key));
}

/** `target`, or else a function that fails, so that the arguments are evaluated first either way. */
export function asFunction(target: unknown): unknown {
  return typeof target === 'function' ? target : refusalToCall(target);
}

function refusalToCall(target: unknown): () => never {
  return () => {
    throw new TypeError(`expected a macro or an allowed method, got ${kindOf(target)}`);
  };
}
