import { isObject, type Json, type JsonObject, member } from '../../formats/json.js';
import type { Input } from '../description.js';
import { descriptionOf } from './choices.js';
import { exampleIn, writtenTypes } from './keywords.js';
import { layersOf } from './layers.js';
import type { References } from './references.js';
import type { SchemaReader } from './schemas.js';
import { listIn, membersIn, proseIn, withoutAbsent } from './values.js';

const PLACES = ['path', 'query', 'header', 'cookie'];
const KNOWN_PLACES = [...PLACES, 'body', 'formData'];
const SEPARATORS = new Map<Json | undefined, string>([
  ['spaceDelimited', ' '],
  ['pipeDelimited', '|'],
  ['ssv', ' '],
  ['tsv', '\t'],
  ['pipes', '|'],
]);

export type WrittenParameter = JsonObject & { name: string; in: string };

/** A path's parameters and then its operation's, which replace those of the same name and place. */
export function parametersIn(
  lists: readonly (Json | undefined)[],
  references: References,
): WrittenParameter[] {
  const parameters = new Map<string, WrittenParameter>();
  for (const written of lists.flatMap(listIn)) {
    references.spend(4);
    const parameter = references.resolved(written);
    if (!parameter) continue;
    const { name } = parameter;
    const place = KNOWN_PLACES.find((each) => each.toLowerCase() === proseIn(parameter.in)?.toLowerCase());
    if (typeof name !== 'string' || place === undefined) {
      references.warn(
        `The parameter ${proseIn(name) ?? 'without a name'} is left out: it needs a \`name\` and a known \`in\``,
      );
    } else {
      const placed = place === parameter.in ? parameter : { ...parameter, in: place };
      parameters.set(`${place} ${name}`, placed as WrittenParameter);
    }
  }
  return [...parameters.values()];
}

export function inputsOf(
  parameters: readonly WrittenParameter[],
  path: string,
  references: References,
  schemas: SchemaReader,
): Input[] {
  const inputs = parameters
    .filter((parameter) => PLACES.includes(parameter.in))
    .map((parameter) => inputOf(parameter, references, schemas));
  const declared = new Set(inputs.filter(({ place }) => place === 'path').map(({ name }) => name));
  for (const [, name = ''] of path.matchAll(/\{([^{}]+)\}/g)) {
    if (!declared.has(name))
      inputs.push({ name, place: 'path', isRequired: true, schema: schemas.schemaFor([]) });
    declared.add(name);
  }
  return inputs;
}

function inputOf(parameter: WrittenParameter, references: References, schemas: SchemaReader): Input {
  const { name, in: place, style } = parameter;
  const content = membersIn(parameter.content)[0]?.[1];
  const isSwagger = parameter.schema === undefined && content === undefined;
  // Swagger 2 writes a schema's keywords on the parameter itself.
  const written = isSwagger ? parameter : (parameter.schema ?? member(content, 'schema') ?? null);
  const { all, forks } = layersOf([written], references);
  const layers = [...all, ...forks.flatMap(({ alternatives }) => layersOf(alternatives, references).all)];
  const isList = layers.some((layer) => layer.items !== undefined || writtenTypes([layer]).includes('array'));
  const hasChoices = isList || layers.some((layer) => layer.enum !== undefined);
  return withoutAbsent({
    name,
    place: place as Input['place'],
    isRequired: parameter.required === true || place === 'path' || undefined,
    description: descriptionOf([parameter], hasChoices),
    schema: schemas.schemaFor([besideSchema(parameter, hasChoices), written]),
    separator: isList && content === undefined ? separatorOf(parameter, isSwagger) : undefined,
    isDeepObject: style === 'deepObject' || undefined,
  });
}

/** What a parameter says that belongs to its schema: an example, and the labels of its choices. */
function besideSchema(parameter: JsonObject, hasChoices: boolean): JsonObject | undefined {
  const { schema, description } = parameter;
  if (!isObject(schema)) return undefined;
  const example = exampleIn([parameter]);
  const hasLabels = hasChoices && typeof description === 'string' && description.includes('* `');
  if (!hasLabels) return example === undefined ? undefined : { example };
  return schema.items === undefined ? { description } : { items: { description } };
}

function separatorOf(parameter: WrittenParameter, isSwagger: boolean): string | undefined {
  const { in: place, collectionFormat, explode } = parameter;
  if (isSwagger) return collectionFormat === 'multi' ? undefined : (SEPARATORS.get(collectionFormat) ?? ',');
  if (place === 'path' || place === 'header') return ',';
  const style = parameter.style ?? 'form';
  const repeats = style === 'deepObject' || (explode ?? style === 'form') === true;
  return repeats ? undefined : (SEPARATORS.get(style) ?? ',');
}
