// The form of an action from an API's description.
import { CONTROL } from '../../../formats/field-name.js';
import { formatOf } from '../../../formats/media-type.js';
import type { Action, Parameter } from '../../../hypermedia/item.js';
import type { Draft } from '../../../page/draft.js';
import { COST } from '../../budget.js';
import { humanize } from '../../labels.js';
import type { Scene } from '../../scene.js';
import type { ItemNode } from '../../transclusion.js';
import { browserTemplate } from '../../urls.js';
import { encodingField, type FormView, isDangerous, type PartView, startForm } from '../form.js';
import { asConflict } from './conflict.js';
import { type Laid, layOut } from './layout.js';
import { placeMessages } from './messages.js';
import { drawPart } from './part-view.js';
import { writePlan } from './plan.js';
import { labelOf } from './wording.js';

export function viewDescribed(action: Action, { reply }: ItemNode, scene: Scene): FormView {
  const {
    href,
    method,
    kind = 'other',
    rel,
    encoding,
    isPartial,
    deepNames,
    parameters,
    description,
    ok,
    cancel,
  } = action;
  const label = action.label ?? (rel === undefined ? undefined : humanize(rel));
  scene.budget.spend(COST.card);
  // Nothing of the item is in the key, so that the form is found again after someone else has changed it.
  const { id, draft, hidden } = startForm([method, href, kind, label], scene);
  const sections = sectionsOf(action, draft, scene);
  const isAny = (fits: (parameter: Parameter) => boolean, all = sections): boolean =>
    all.some((each) => fits(each.parameter) || isAny(fits, each.parts));
  const variables = parameters.filter(({ place }) => place === 'path').map(({ name }) => name);
  const numbered = href.replace(/\{([^{}]*)\}/g, (_, name: string) => `{${variables.indexOf(name)}}`);
  const target = variables.length > 0 ? browserTemplate(numbered, reply, scene.page) : undefined;
  const isJson =
    encoding !== undefined &&
    formatOf(encoding) === 'json' &&
    !parameters.some(({ place, sentAs }) => place === 'body' && sentAs === 'upload');
  const isConflict =
    draft?.status === 412 ||
    (draft?.status === 409 && draft.version !== undefined && draft.version !== action.version);
  const version = isConflict ? action.version : (draft?.version ?? action.version);
  if (method !== 'POST') hidden.push({ name: CONTROL.method, value: method });
  hidden.push({ name: CONTROL.kind, value: kind });
  if (action.lacksHidden) hidden.push({ name: CONTROL.lacksHidden, value: 'yes' });
  if (isJson) hidden.push(encodingField(encoding));
  if (version !== undefined) hidden.push({ name: CONTROL.version, value: version });

  const { messages, unplaced } = placeMessages(draft?.problem, sections);
  const problem = draft?.problem && { ...draft.problem, errors: unplaced };
  const asks = parameters.some(({ type }) => type !== 'hidden');
  const danger = isDangerous(action);
  const form: FormView = {
    id,
    kind,
    label,
    description,
    ok,
    cancel,
    verb: method,
    method: 'post',
    action: variables.length > 0 ? target && scene.pageUrl : scene.page.browserUrl(href, reply),
    multipart: isAny(({ type }) => type === 'file'),
    pageUrl: scene.pageUrl,
    hidden,
    fields: [],
    asks,
    redraws: isAny(({ type, multiple }) => multiple === true || type === 'rows' || type === 'variants'),
    direct: !asks && !danger && !draft && (ok ?? cancel ?? description) === undefined,
    danger,
    open: draft !== undefined,
    problem: problem && isConflict ? asConflict(problem, kind) : problem,
  };
  scene.later(async () => {
    const drawing = { id, isJson: true, draft, reply, scene, messages };
    const drawn = await Promise.all(sections.map((each) => drawPart(each, drawing, undefined, true)));
    const root = { key: '', kind: 'group', parts: drawn.map(({ step }) => step) } as const;
    hidden.push({
      name: CONTROL.plan,
      value: writePlan({ root, isPartial, deepNames, target, sends: isJson ? undefined : encoding }),
    });
    const fields = uploadsLast(drawn.flatMap((each) => each.fields));
    form.fields = fields;
    form.searches = fields.some(({ name }) => name === CONTROL.search);
    // It is this that has htmx keep a password or a file.
    form.redraws ||= form.searches;
    form.parts = uploadsLast(drawn.flatMap((each) => each.parts));
    for (const { type, name } of fields)
      if (type === 'password') hidden.push({ name: CONTROL.secret, value: name });
  });
  return form;
}

/** The path, the query, the body and the optional rest of the query, where it has them. */
function sectionsOf(
  { parameters, encoding, isPartial, kind }: Action,
  draft: Draft | undefined,
  { budget }: Scene,
): Laid[] {
  const at = (place: Parameter['place']): Parameter[] => parameters.filter((each) => each.place === place);
  const groupOf = (members: Parameter[], value?: Parameter['value']): Parameter => ({
    name: '',
    type: 'group',
    attributes: {},
    isDemanded: true,
    value,
    parts: { kind: 'group', members },
  });
  const members = parameters.filter(({ place }) => place === undefined || place === 'others');
  const [whole] = at('body');
  const laying = { budget, isRefused: draft?.problem !== undefined, isCreate: kind === 'create', drafted: 0 };
  const lay = (key: string, parameter: Parameter, name: string): Laid =>
    layOut(
      parameter,
      { key, name, label: labelOf(parameter) },
      draft?.entry?.parts.find((each) => each.key === key),
      laying,
    );
  // A parameter of the URL may be called the same as another, or as a member of the body.
  const isShared =
    whole !== undefined || new Set(parameters.map(({ name }) => name)).size < parameters.length;
  const inUrl = (key: string, own: Parameter[]): Laid[] =>
    own.length > 0 ? [lay(key, groupOf(own), isShared ? `_vg-in-${own[0]?.place}` : '')] : [];
  const [path, query] = [inUrl('path', at('path')), at('query')];
  if (encoding === undefined) return [...path, ...inUrl('query', query)];
  const body = whole ?? groupOf(members, isPartial ? {} : undefined);
  return [
    ...path,
    ...inUrl(
      'query',
      query.filter(({ isDemanded }) => isDemanded),
    ),
    lay('body', body, body.type === 'variants' ? '' : body.name),
    ...inUrl(
      'options',
      query.filter(({ isDemanded }) => !isDemanded),
    ),
  ];
}

/** A large file streams to the API, so all that is to go with it must have been read before. */
function uploadsLast<Part extends PartView>(parts: Part[]): Part[] {
  const isFile = (part: Part): number => Number(part.control !== 'group' && part.type === 'file');
  return parts.toSorted((a, b) => isFile(a) - isFile(b));
}
