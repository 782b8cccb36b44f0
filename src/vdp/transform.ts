import { Failure } from '../failure.js';
import {
  entriesOf,
  isNumber,
  isObject,
  type Json,
  type JsonObject,
  member,
  objectFrom,
  withDoubles,
} from '../formats/json.js';

// VDP 0.2 section 3.8.

// oxlint-disable-next-line typescript/no-explicit-any -- a mapper declares the shape of its own data
export type Mapper = (data: any) => unknown;
export type Mappers = Readonly<Record<string, Mapper>>;

/** Turns a reply's data into a template's model. `asWritten` gives that data with its decimals' digits. */
export type Transform = (data: Json, mappers: Mappers, asWritten?: () => Json | undefined) => unknown;

/** A transform cannot loop, but its size times the data's can still be more than a server should build. */
const MAX_STEPS = 2_000_000;
const POINTER = /^(?:\/(?:[^/~]|~[01])*)*$/;
/** Beside `$get`, it makes a number the text that the API wrote. */
const DIGITS = 'x-digits';
/** Beside `$get`, it makes empty text count as missing, as a form's field that was left blank should. */
const NONEMPTY = 'x-nonempty';

interface Work {
  steps: number;
  /** A member whose pointer finds nothing is left out, and is not `null`. */
  readonly omits?: boolean;
}
/** Gives `undefined` where a pointer finds nothing. */
type Step = (input: Json, work: Work) => Json | undefined;

/** Throws a Failure of kind `descriptor` if the transform is malformed. */
export function parseTransform(written: Json): Transform {
  if (isObject(written) && Object.hasOwn(written, '$mapper')) return parseMapper(written);
  const step = parseStep(written);
  if (!asksForDigits(written)) return (data) => step(data, { steps: 0 }) ?? null;
  return (data, _mappers, asWritten) => {
    const exact = asWritten?.() ?? data;
    const model = step(exact, { steps: 0 }) ?? null;
    return exact === data ? model : withDoubles(model);
  };
}

/** The same for a request's body, in which `null` says something. Gives `undefined` if there is nothing to send. */
export function parseBodyTransform(written: Json): (data: Json, mappers: Mappers) => Json | undefined {
  if (isObject(written) && Object.hasOwn(written, '$mapper')) {
    const map = parseMapper(written);
    return (data, mappers) => asJson(map(data, mappers));
  }
  const step = parseStep(written);
  return (data) => step(data, { steps: 0, omits: true });
}

/** What `JSON.stringify` would see of a mapper's result, but with its long integers. */
function asJson(value: unknown): Json | undefined {
  if (value instanceof Promise) {
    value.catch(() => {});
    throw new Failure('transform', 'The mapper returned a promise, and mappers must be synchronous');
  }
  const plain = value instanceof Date ? value.toJSON() : value;
  if (Array.isArray(plain)) return plain.map((item) => asJson(item) ?? null);
  if (!isObject(plain)) return ['function', 'symbol'].includes(typeof plain) ? undefined : (plain as Json);
  return withoutAbsent(Object.entries(plain).map(([key, item]) => [key, asJson(item)]));
}

function withoutAbsent(entries: [string, Json | undefined][]): JsonObject {
  return objectFrom(entries.filter((entry): entry is [string, Json] => entry[1] !== undefined));
}

function asksForDigits(written: Json): boolean {
  if (Array.isArray(written)) return written.some(asksForDigits);
  return isObject(written) && (written[DIGITS] === true || Object.values(written).some(asksForDigits));
}

function parseMapper(written: JsonObject): Transform {
  allowOnly(written, '$mapper');
  const name = written.$mapper;
  if (typeof name !== 'string' || name === '') throw malformed('$mapper must be a URI');
  return (data, mappers) => {
    const mapper = Object.hasOwn(mappers, name) ? mappers[name] : undefined;
    if (!mapper) throw new Failure('transform', `No mapper is registered as ${name}`);
    // A copy, because every other slot reads the same data.
    return mapper(structuredClone(withDoubles(data)));
  };
}

function parseStep(written: Json | undefined): Step {
  const step = parseForm(written);
  return (input, work) => {
    spend(work, 1);
    return step(input, work);
  };
}

function parseForm(written: Json | undefined): Step {
  if (Array.isArray(written)) {
    const steps = written.map(parseStep);
    return (input, work) => steps.map((step) => step(input, work) ?? null);
  }
  if (!isObject(written)) return parsePointer(written);
  const construct = Object.keys(CONSTRUCTS).find((name) => Object.hasOwn(written, name));
  return (CONSTRUCTS[construct ?? ''] ?? parseMapping)(written);
}

function parseMapping(written: JsonObject): Step {
  const members = entriesOf(written).map(([key, value]) => {
    if (key.startsWith('$')) throw malformed(`${key} is not allowed here`);
    return [key, parseStep(value)] as const;
  });
  return (input, work) =>
    work.omits
      ? withoutAbsent(members.map(([key, step]) => [key, step(input, work)]))
      : objectFrom(members.map(([key, step]) => [key, step(input, work) ?? null]));
}

const CONSTRUCTS: Readonly<Record<string, (written: JsonObject) => Step>> = {
  $map(written) {
    allowOnly(written, '$map', '$to');
    if (written.$to === undefined) throw malformed('$map needs $to');
    const [from, to] = [parsePointer(written.$map), parseStep(written.$to)];
    return (input, work) => {
      const list = from(input);
      return Array.isArray(list) ? list.map((element) => to(element, work) ?? null) : unfit(list);
    };
  },
  $entries(written) {
    allowOnly(written, '$entries', '$to');
    const [from, to] = [
      parsePointer(written.$entries),
      parseStep(written.$to === undefined ? '' : written.$to),
    ];
    return (input, work) => {
      const object = from(input);
      return isObject(object)
        ? entriesOf(object).map(([key, value]) => to({ key, value }, work) ?? null)
        : unfit(object);
    };
  },
  $get(written) {
    allowOnly(written, '$get', '$default');
    const [pointer, otherwise] = [parsePointer(written.$get), written.$default];
    if (otherwise === undefined && written[NONEMPTY] !== true) throw malformed('$get needs $default');
    const from = written[NONEMPTY] === true ? (input: Json) => unlessEmpty(pointer(input)) : pointer;
    if (written[DIGITS] !== true) return (input) => from(input) ?? otherwise;
    return (input) => {
      const value = from(input);
      return isNumber(value) ? String(value) : (value ?? otherwise);
    };
  },
  $count(written) {
    allowOnly(written, '$count');
    const from = parsePointer(written.$count);
    return (input, work) => {
      const value = from(input);
      if (Array.isArray(value)) return value.length;
      return isObject(value) ? spend(work, Object.keys(value).length) : unfit(value);
    };
  },
  $merge(written) {
    allowOnly(written, '$merge');
    const { $merge: operands } = written;
    if (!Array.isArray(operands) || operands.length === 0)
      throw malformed('$merge must be a list, not empty');
    const steps = operands.map(parseStep);
    return (input, work) =>
      objectFrom(
        steps.flatMap((step) => {
          const operand = step(input, work);
          const entries = isObject(operand) ? entriesOf(operand) : [];
          spend(work, entries.length);
          return entries;
        }),
      );
  },
};

function unlessEmpty(value: Json | undefined): Json | undefined {
  return value === '' ? undefined : value;
}

/** For a value that is not of the kind that a construct takes. */
function unfit(value: Json | undefined): null | undefined {
  return value === undefined ? undefined : null;
}

/** The keys of a JSON Pointer (RFC 6901). */
export function keysOfPointer(pointer: string): string[] {
  return pointer
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** Gives what reads the value there. Throws a Failure if it is no JSON Pointer. */
export function parsePointer(written: Json | undefined): (input: Json) => Json | undefined {
  if (typeof written !== 'string') throw malformed('expected a JSON Pointer');
  if (!POINTER.test(written)) throw malformed(`"${written}" is not a JSON Pointer`);
  const keys = keysOfPointer(written);
  return (input) => {
    let value: Json | undefined = input;
    for (const key of keys) {
      if (!Array.isArray(value)) value = member(value, key);
      else value = /^(?:0|[1-9]\d*)$/.test(key) ? value[Number(key)] : undefined;
    }
    return value;
  };
}

function allowOnly(written: JsonObject, ...names: string[]): void {
  const stray = Object.keys(written).find((key) => !names.includes(key) && !key.startsWith('x-'));
  if (stray !== undefined) throw malformed(`${stray} is not allowed beside ${names[0]}`);
}

function spend(work: Work, steps: number): number {
  work.steps += steps;
  if (work.steps > MAX_STEPS) throw new Failure('budget', `The transform takes more than ${MAX_STEPS} steps`);
  return steps;
}

function malformed(problem: string): Failure {
  return new Failure('descriptor', `transform: ${problem}`);
}
