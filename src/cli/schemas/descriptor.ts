import { z } from 'zod';
import { nodeSchema } from '../../vdp/node-schema.js';

type Schema = z.core.JSONSchema.JSONSchema;

const VENDOR_MEMBERS = { '^x-': {} };

const to = (name: string): Schema => ({ $ref: `#/definitions/${name}` });
const listOf = (name: string): Schema => ({ type: 'array', minItems: 1, items: to(name) });
const closed = (properties: Record<string, Schema>, required = Object.keys(properties)): Schema => ({
  type: 'object',
  properties,
  required,
  patternProperties: VENDOR_MEMBERS,
  additionalProperties: false,
});

// VDP 0.2 section 3.8.
const TRANSFORMS: Record<string, Schema> = {
  pointer: {
    type: 'string',
    pattern: '^(/([^/~]|~[01])*)*$',
    description: 'A JSON Pointer, such as /items/0',
  },
  step: {
    anyOf: [
      to('pointer'),
      { type: 'array', items: to('step') },
      { type: 'object', propertyNames: { pattern: '^([^$]|$)' }, additionalProperties: to('step') },
      closed({ $map: to('pointer'), $to: to('step') }),
      closed({ $entries: to('pointer'), $to: to('step') }, ['$entries']),
      closed({ $get: to('pointer'), $default: {} }),
      closed({ $count: to('pointer') }),
      closed({ $merge: listOf('step') }),
    ],
  },
};

// The members that `nodeSchema` leaves to the parser, because they nest.
const NESTED: Record<string, Schema> = {
  slots: { type: 'object', additionalProperties: { anyOf: [to('node'), listOf('node')] } },
  transform: { anyOf: [to('step'), closed({ $mapper: { type: 'string', minLength: 1 } })] },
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
