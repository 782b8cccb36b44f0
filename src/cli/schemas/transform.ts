import type { z } from 'zod';

type Schema = z.core.JSONSchema.JSONSchema;

const VENDOR_MEMBERS = { '^x-': {} };

export const to = (name: string): Schema => ({ $ref: `#/definitions/${name}` });
export const someOf = (name: string): Schema => ({ type: 'array', minItems: 1, items: to(name) });
export const closed = (properties: Record<string, Schema>, required = Object.keys(properties)): Schema => ({
  type: 'object',
  properties,
  required,
  patternProperties: VENDOR_MEMBERS,
  additionalProperties: false,
});

/** The definitions that `TRANSFORM` needs (VDP 0.2 section 3.8). */
export const TRANSFORMS: Record<string, Schema> = {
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
      closed({ $get: to('pointer'), 'x-nonempty': { const: true } }),
      closed({ $count: to('pointer') }),
      closed({ $merge: someOf('step') }),
    ],
  },
};

export const TRANSFORM: Schema = {
  anyOf: [to('step'), closed({ $mapper: { type: 'string', minLength: 1 } })],
};
