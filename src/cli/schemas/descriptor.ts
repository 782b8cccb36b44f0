import { z } from 'zod';
import { nodeSchema } from '../../vdp/node-schema.js';
import { closed, someOf, to, TRANSFORM, TRANSFORMS } from './transform.js';

type Schema = z.core.JSONSchema.JSONSchema;

// The members that `nodeSchema` leaves to the parser, because they nest.
const NESTED: Record<string, Schema> = {
  slots: { type: 'object', additionalProperties: { anyOf: [to('node'), someOf('node')] } },
  transform: TRANSFORM,
  'x-fallback': { allOf: [to('node')] },
};

/** The JSON Schema of a view descriptor, with Viewgate's `x-` members. */
export function descriptorJsonSchema(): Schema {
  const { $schema, properties = {} } = z.toJSONSchema(nodeSchema, { target: 'draft-7' });
  const members = Object.entries(properties).map(([name, each]) => [
    name,
    { ...(each as Schema), ...NESTED[name] },
  ]);
  const node: Schema = {
    ...closed(Object.fromEntries(members), []),
    anyOf: [
      { required: ['template'], not: { required: ['descriptor'] } },
      { required: ['descriptor'], propertyNames: { pattern: '^(descriptor$|x-)' } },
      { required: ['x-source'], propertyNames: { pattern: '^x-' } },
    ],
  };
  const views: Schema = {
    type: 'object',
    minProperties: 1,
    additionalProperties: to('view'),
    description: 'Views by name; ?_view=NAME chooses one, else it is "default"',
  };
  return {
    $schema,
    title: 'View descriptor',
    anyOf: [to('view'), closed({ views })],
    definitions: { view: { allOf: [to('node')], not: { required: ['descriptor'] } }, node, ...TRANSFORMS },
  };
}
