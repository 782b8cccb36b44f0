import { type Document, isScalar, visit } from 'yaml';
import { z } from 'zod';
import { isObject } from '../formats/json.js';
import type { ConfigProblem, KeyPath } from './problems.js';
import { configSchema } from './schema.js';
import { type Environment, expandVariables, hasOptionalVariable } from './variables.js';

type Schema = z.core.$ZodType | undefined;

/** What YAML took for something other than text. Only its key tells whether `2.10` is a number. */
class Unquoted {
  constructor(
    readonly value: unknown,
    readonly text: string,
  ) {}
}

/** A document's contents, for `settleValues`. It changes the document's scalars. */
export function contentsOf(document: Document): unknown {
  visit(document, {
    Pair(_index, { key }) {
      // The symbol is `<<`.
      if (isScalar(key) && typeof key.value !== 'symbol') key.value = key.source;
    },
    Scalar(place, node) {
      const { value, source = '', tag } = node;
      // To YAML the password `!abc` is a tag on an empty text.
      if (source === '' && tag?.startsWith('!')) node.value = null;
      if (place !== 'key' && typeof value !== 'string' && source !== '')
        node.value = new Unquoted(value, source);
    },
  });
  const contents: unknown = document.toJS();
  return contents instanceof Unquoted ? contents.value : contents;
}

/** Gives each key that takes text what was written, and reads variables: after parsing, so that they stay text. */
export function settleValues(
  contents: unknown,
  environment: Environment,
  problems: ConfigProblem[],
): unknown {
  const expand = (text: string, key: KeyPath): string =>
    expandVariables(text, environment, (message) => problems.push({ key, message }));

  function settle(value: unknown, outer: Schema, key: KeyPath, isInMap = false): unknown {
    const schema = coreOf(outer);
    if (value instanceof Unquoted) {
      // `openapi: false` and `dir: ~` name no file, and are refused. A header may say anything.
      const mayBeText = isInMap || (value.value !== null && typeof value.value !== 'boolean');
      return mayBeText && schema instanceof z.core.$ZodString ? value.text : value.value;
    }
    if (typeof value === 'string') {
      const text = expand(value, key);
      return text === '' && hasOptionalVariable(value) ? undefined : text;
    }
    if (Array.isArray(value)) {
      const element = schema instanceof z.ZodArray ? schema.element : undefined;
      return value.map((each, index) => settle(each, element, [...key, index]));
    }
    if (!isObject(value)) return value;
    const isMap = schema instanceof z.ZodRecord;
    const shape: z.ZodRawShape = schema instanceof z.ZodObject ? schema.shape : {};
    const members = new Map<string, unknown>();
    for (const [written, each] of Object.entries(value)) {
      const here = [...key, written];
      const name = expand(written, here);
      const settled = settle(each, isMap ? schema.valueType : shape[name], here, isMap);
      if (name !== '' && members.has(name)) problems.push({ key: here, message: `${name} is given twice` });
      // Elsewhere it stays, so that a misspelt key is refused whatever the environment.
      if (settled !== undefined || !isMap) members.set(name, settled);
    }
    return Object.fromEntries(members);
  }
  return settle(contents, configSchema, []);
}

/** A schema without its defaults and conversions. */
function coreOf(schema: Schema): Schema {
  if (schema instanceof z.ZodPipe)
    return coreOf(schema.in instanceof z.ZodTransform ? schema.out : schema.in);
  const isWrapper =
    schema instanceof z.ZodOptional || schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault;
  return isWrapper ? coreOf(schema.unwrap()) : schema;
}
