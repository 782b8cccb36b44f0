import { configJsonSchema } from './config.js';
import { descriptorJsonSchema } from './descriptor.js';

/** The JSON Schemas for editors: the name and the text of each file. */
export function schemaFiles(): [name: string, text: string][] {
  const schemas = { config: configJsonSchema(), descriptor: descriptorJsonSchema() };
  return Object.entries(schemas).map(([name, schema]) => [
    `${name}.schema.json`,
    `${JSON.stringify(schema, undefined, 2)}\n`,
  ]);
}
