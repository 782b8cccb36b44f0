import { CONTROL, disguiseKey, escapeKey } from '../../formats/field-name.js';
import { formatOf, MULTIPART, parseMediaType, URL_ENCODED } from '../../formats/media-type.js';
import { variablesOf } from '../../formats/uri-template.js';
import { hidesFormMember } from '../../htmx/markup.js';
import type { Action, Link, Parameter } from '../../hypermedia/item.js';
import { filledParameters } from '../../hypermedia/filled-parameters.js';
import { propertiesOf } from '../../hypermedia/shown-values.js';
import { COST } from '../budget.js';
import { humanize } from '../labels.js';
import { negotiationFields } from '../negotiation.js';
import type { Scene } from '../scene.js';
import type { ItemNode } from '../transclusion.js';
import { browserTemplate } from '../urls.js';
import { isBuilder, viewBuilder } from './builder-view.js';
import { viewDescribed } from './described/action-view.js';
import { asQueryForm, viewApplied } from './described/query-form.js';
import { placeErrors } from './field-errors.js';
import { type FieldView, viewField } from './field-view.js';
import { type AppliedView, encodingField, type FormView, isDangerous, startForm } from './form.js';
import { withSearch } from './search.js';
import { type FormContext, wireKeys, settleAll } from './settle.js';

export type { FormView };

/** Is told of each field once it has its options. */
type Noting = (parameter: Parameter, field: FieldView, hasSearch: boolean) => void;
type Base = Pick<FormView, 'id' | 'hidden' | 'pageUrl' | 'fields' | 'asks' | 'redraws' | 'open' | 'problem'>;

export function viewAction(action: Action, node: ItemNode, scene: Scene): FormView {
  if (action.kind) return viewDescribed(action, node, scene);
  const { rel, href, method, description, ok, cancel } = action;
  const parameters =
    action.parameters.length === 0
      ? []
      : filledParameters(action, (node.properties ??= propertiesOf(node.item))).map(withoutBuilder);
  const label = action.label ?? (rel === undefined ? undefined : humanize(rel));
  if (method === 'GET') {
    const template = href.replace(/[{}]/g, encodeURIComponent);
    const link = { rels: [], href: template, label, description };
    return Object.assign(viewTemplate(link, parameters, node, scene), { ok, cancel });
  }
  const hasFile = parameters.some(({ type }) => type === 'file');
  const usual = hasFile ? MULTIPART : parameters.length > 0 ? 'application/json' : URL_ENCODED;
  const encoding = action.encoding ?? usual;
  const { essence } = parseMediaType(encoding);
  const isJson = formatOf(essence) === 'json';
  const isKnown = isJson || essence === URL_ENCODED || essence === MULTIPART || parameters.length === 0;
  const base = viewFields([method, href, rel, label], parameters, isJson, node, scene);
  if (method !== 'POST') base.hidden.push({ name: CONTROL.method, value: method });
  if (isJson) base.hidden.push(encodingField(encoding));
  const danger = isDangerous(action);
  const asks = base.asks || (ok ?? cancel ?? description) !== undefined;
  // A spread with members after it would cost more than all the rest of the form.
  return Object.assign(base, {
    label,
    description,
    ok,
    cancel,
    verb: method,
    method: 'post' as const,
    action: isKnown ? scene.page.browserUrl(href, node.reply) : undefined,
    multipart: essence === MULTIPART || (isJson && hasFile),
    direct: !asks && !danger && !base.open,
    danger,
  });
}

/** Only a URL has a notation for filters and sorts, so an action takes them as the JSON of their `value`. */
function withoutBuilder(parameter: Parameter): Parameter {
  return isBuilder(parameter) ? { ...parameter, type: 'json' } : parameter;
}

/** A link with a URI template, as a form with a field for each variable. */
export function viewTemplatedLink(link: Link, node: ItemNode, scene: Scene): FormView {
  const declared = link.parameters ?? [];
  if (link.isFilter || declared.some(({ place }) => place !== undefined)) return viewQuery(link, node, scene);
  const isUsable = browserTemplate(link.href, node.reply, scene.page) !== undefined;
  const variables = new Map((isUsable ? variablesOf(link.href) : []).map((each) => [each.name, each]));
  const names = new Set(declared.map(({ name }) => name));
  const undeclared = [...variables.values()]
    .filter(({ name }) => !names.has(name))
    .map(({ name, optional }): Parameter => ({ name, type: 'text', required: !optional, attributes: {} }));
  const parameters = [...declared.filter(({ name }) => variables.has(name)), ...undeclared];
  const label = link.label ?? (link.rels[0] === undefined ? undefined : humanize(link.rels[0]));
  return viewTemplate({ ...link, label }, parameters, node, scene);
}

/** A link whose parameters come from an API's description. */
function viewQuery(link: Link, node: ItemNode, scene: Scene): FormView {
  const { isFilter } = link;
  const { href, parameters, hidden } = asQueryForm(link, isFilter ? scene.page.read('request').query : {});
  const applied: AppliedView[] = [];
  const note: Noting = (parameter, field, hasSearch) => {
    applied.push(...viewApplied(parameter, field, scene));
    // Enter in a search must draw the form again, which only its own page can do.
    if (hasSearch && form.action)
      Object.assign(form, { method: 'post', action: scene.pageUrl, searches: true });
  };
  const form = viewTemplate({ ...link, href }, parameters, node, scene, note);
  form.hidden.push(hidden);
  if (isFilter) form.filter = { applied, resetUrl: scene.page.browserUrl(href, node.reply) ?? scene.pageUrl };
  return form;
}

function viewTemplate(
  link: Link,
  parameters: Parameter[],
  node: ItemNode,
  scene: Scene,
  note?: Noting,
): FormView {
  const { href, label, description, negotiation } = link;
  const template = browserTemplate(href, node.reply, scene.page);
  const base = viewFields(['GET', href, label], parameters, false, node, scene, note);
  const fixed = [[CONTROL.template, template ?? ''], ...negotiationFields(negotiation)] as const;
  base.hidden.push(...fixed.map(([name, value]) => ({ name, value })));
  // A builder may need drawing again before it can be followed, which only its own page can do.
  const builds = parameters.some(isBuilder);
  const isPosted = builds || parameters.some(({ type }) => type === 'password');
  return Object.assign(base, {
    label,
    description,
    verb: 'GET',
    method: isPosted ? ('post' as const) : ('get' as const),
    action: template === undefined ? undefined : isPosted ? scene.pageUrl : `${scene.page.ownPath}/follow`,
    direct: !base.asks,
    builds,
  });
}

function viewFields(
  identity: (string | undefined)[],
  parameters: Parameter[],
  isJson: boolean,
  { item, reply }: ItemNode,
  scene: Scene,
  note?: Noting,
): Base {
  scene.budget.spend(
    parameters.reduce((sum, { options }) => sum + COST.field + (options?.length ?? 0), COST.card),
  );
  const traits = [...identity, item.id, item.label, ...parameters.map(({ name }) => name)];
  const { id, draft, hidden } = startForm(traits, scene);
  const form: FormContext = { id, isJson, draft, reply, scene };
  const dependedOn = new Set(parameters.flatMap(({ related }) => related?.dependencies ?? []));
  const shown = parameters.filter(({ type }) => type !== 'hidden');
  const { messages, unplaced } = placeErrors(
    draft?.problem?.errors ?? [],
    shown.filter((each) => !isBuilder(each)).map(({ name }) => [name, [name]]),
    draft?.problem?.detail,
  );
  const redraws = dependedOn.size > 0 || shown.some((each) => isBuilder(each) || each.multiple);
  const mayRedraw = redraws || shown.some(({ related }) => related);
  const nameOf = (parameter: Parameter): string => {
    const [first = '', ...inner] = wireKeys(parameter, isJson);
    const start = mayRedraw && hidesFormMember(first) ? disguiseKey(first) : escapeKey(first);
    return start + inner.map((key) => `[${escapeKey(key)}]`).join('');
  };

  const fields: Base['fields'] = [];
  scene.later(async () => {
    const settled = await settleAll(parameters, form);
    const views = settled.map(async (each, index) => {
      const { parameter } = each;
      if (isBuilder(parameter)) return viewBuilder(parameter, `${id}-${index}`, form);
      return Object.assign(viewField(each, `${id}-${index}`, { name: nameOf(parameter), isJson }, draft), {
        redraws: dependedOn.has(parameter.name),
        error: messages.get(parameter.name),
      });
    });
    for (const [index, field] of (await Promise.all(views)).entries()) {
      fields.push(...(field.control === 'builder' ? [field] : withSearch(field, settled[index]?.search)));
      const parameter = parameters[index];
      if (parameter && field.control !== 'builder')
        note?.(parameter, field, settled[index]?.search !== undefined);
      if (field.control === 'input' && field.type === 'password')
        hidden.push({ name: CONTROL.secret, value: field.name });
    }
  });
  return {
    id,
    pageUrl: scene.pageUrl,
    hidden,
    fields,
    asks: shown.length > 0,
    redraws,
    open: draft !== undefined,
    problem: draft?.problem && { ...draft.problem, errors: unplaced },
  };
}
