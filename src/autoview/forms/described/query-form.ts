// A link whose parameters come from an API's description, such as a list's filter.
import type { TemplateRequest } from '../../../engine/types.js';
import { CONTROL } from '../../../formats/field-name.js';
import { decodeLeniently } from '../../../formats/url.js';
import type { Link, Parameter } from '../../../hypermedia/item.js';
import { asText, listOf } from '../../../hypermedia/members.js';
import type { Scene } from '../../scene.js';
import { viewTime } from '../../value-view.js';
import type { HiddenView } from '../control.js';
import type { FieldView } from '../field-view.js';
import type { AppliedView } from '../form.js';
import { choiceInWords, inWords, joinedLabel, labelOf } from './wording.js';

type Query = TemplateRequest['query'];

/**
 * A URI template has no way to write every name, separator or object, so the query is taken out of it. An object's
 * members begin with their values in `query`.
 */
export function asQueryForm(
  { href, parameters: declared = [] }: Link,
  query: Query,
): { href: string; parameters: Parameter[]; hidden: HiddenView } {
  const parameters = declared.flatMap((each) => {
    const named = { ...each, name: decodeLeniently(each.name) };
    // A variable of the path stays in the template, under the name that it has there.
    return each.place === 'path' ? { ...inWords(named), name: each.name } : flattened(named, query);
  });
  const separators = parameters.flatMap(({ name, separator }): [string, string][] =>
    separator ? [[name, separator]] : [],
  );
  const hidden = { name: CONTROL.query, value: new URLSearchParams(separators).toString() };
  return { href: href.replace(/\{[?&][^{}]*\}/g, ''), parameters, hidden };
}

/** A filter's value in words, if it has one in force. */
export function viewApplied({ type, value }: Parameter, field: FieldView, scene: Scene): AppliedView[] {
  const values = type === 'hidden' || type === 'password' ? [] : listOf(value).map(asText).filter(Boolean);
  if (values.length === 0) return [];
  const chosen = (field.options ?? [])
    .flatMap((each) => each.options ?? each)
    .filter(({ selected }) => selected);
  const typed = values.map((each) => ({ label: viewTime(each, undefined, scene.page).text }));
  return [{ label: field.label, values: chosen.length > 0 ? chosen : typed }];
}

function flattened(parameter: Parameter, query: Query): Parameter[] {
  const { name, parts, path } = parameter;
  if (parts?.kind !== 'group') return [withDefaultOnce(inWords(parameter))];
  return parts.members.flatMap((each) => {
    const inner = path ? each.name : `${name}[${each.name}]`;
    const label = joinedLabel(path ? undefined : labelOf(parameter), labelOf(each));
    const value = each.value ?? (Object.hasOwn(query, inner) ? [query[inner] ?? []].flat() : undefined);
    return flattened(
      { ...each, name: inner, label, value: Array.isArray(value) && !each.multiple ? value.at(-1) : value },
      query,
    );
  });
}

/** A select's blank stands for its default, unless the URL names that itself. */
function withDefaultOnce(parameter: Parameter): Parameter {
  const { options, shown, value, multiple } = parameter;
  const { placeholder, ...attributes } = parameter.attributes;
  if (!options || !placeholder) return parameter;
  const usual = multiple ? undefined : options.find((each) => asText(each.value) === asText(shown));
  if (usual && asText(value) === asText(usual.value)) return { ...parameter, attributes };
  return {
    ...parameter,
    options: options.filter((each) => each !== usual),
    attributes: { ...attributes, placeholder: usual?.label ?? choiceInWords(placeholder) },
  };
}
