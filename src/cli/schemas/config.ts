import { z } from 'zod';
import { configSchema } from '../../config/schema.js';
import { TRANSFORM, TRANSFORMS } from './transform.js';

type Schema = z.core.JSONSchema.JSONSchema;

const FROM_ENVIRONMENT: Schema = { type: 'string', pattern: '\\$\\{\\w+' };

/** The JSON Schema of `viewgate.yaml` as it is written, before variables are read. */
export function configJsonSchema(): Schema {
  const {
    $schema,
    properties = {},
    ...rest
  } = z.toJSONSchema(configSchema, {
    target: 'draft-7',
    io: 'input',
    // Zod leaves out the default of whatever is first read from text.
    override({ zodSchema, jsonSchema }) {
      if (zodSchema instanceof z.ZodDefault) jsonSchema.default = zodSchema.def.defaultValue;
      if (zodSchema instanceof z.ZodUnknown) Object.assign(jsonSchema, TRANSFORM);
    },
  });
  const sections = Object.entries(properties).map(([name, section]) => {
    const written = asWritten(section as Schema);
    // YAML reads a section whose keys are all commented out as null.
    return [
      name,
      name === 'upstreams' || name === 'extensions' ? written : { ...written, type: [written.type, 'null'] },
    ];
  });
  return {
    $schema,
    title: 'Viewgate configuration',
    ...rest,
    properties: { $schema: { type: 'string' }, ...Object.fromEntries(sections) },
    definitions: TRANSFORMS,
  };
}

/** Lets `${NAME}` stand for any single value. */
function asWritten(schema: Schema): Schema {
  const { properties, additionalProperties, items, description, default: usual, ...rule } = schema;
  if (schema.type === 'array') return { ...schema, items: asWritten(items as Schema) };
  if (schema.type === 'object') {
    const members = Object.entries(properties ?? {}).map(([name, each]) => [name, asWritten(each as Schema)]);
    const others = additionalProperties && asWritten(additionalProperties as Schema);
    return { ...schema, properties: Object.fromEntries(members), additionalProperties: others };
  }
  const takesAnyText = rule.type === 'string' && !rule.enum && !rule.pattern;
  return takesAnyText ? schema : { description, default: usual, anyOf: [rule, FROM_ENVIRONMENT] };
}
