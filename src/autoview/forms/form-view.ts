import { hash } from 'node:crypto';
import { CONTROL, disguiseKey, escapeKey } from '../../formats/field-name.js';
import { formatOf, parseMediaType } from '../../formats/media-type.js';
import { variablesOf } from '../../formats/uri-template.js';
import { hidesFormMember } from '../../htmx/markup.js';
import type { Action, Link, Parameter, Problem } from '../../hypermedia/item.js';
import { filledParameters } from '../../hypermedia/filled-parameters.js';
import { propertiesOf } from '../../hypermedia/shown-values.js';
import { COST } from '../budget.js';
import { humanize } from '../labels.js';
import { negotiationFields } from '../negotiation.js';
import type { Scene } from '../scene.js';
import type { ItemNode } from '../transclusion.js';
import { browserTemplate } from '../urls.js';
import { type BuilderView, isBuilder, viewBuilder } from './builder-view.js';
import type { HiddenView } from './control.js';
import { placeErrors } from './field-errors.js';
import { type FieldView, viewField } from './field-view.js';
import { type FormContext, wireKeys, settleAll } from './settle.js';

/** The argument of the macro in `viewgate/form.njk`. */
export interface FormView {
  id: string;
  label: string | undefined;
  description: string | undefined;
  ok?: string;
  cancel?: string;
  /** The method that the API gets. */
  verb: string;
  method: 'get' | 'post';
  /** `undefined` if it cannot be sent: its target is on no upstream, or its encoding is unknown. */
  action: string | undefined;
  multipart?: boolean;
  /** Where to go to cancel it, or to draw it again. */
  pageUrl: string;
  hidden: HiddenView[];
  fields: (FieldView | BuilderView)[];
  /** It has a field to fill in. */
  asks: boolean;
  /** It has controls that draw it again. */
  redraws: boolean;
  /** It has nothing to ask, so it is a button alone. */
  direct?: boolean;
  danger?: boolean;
  /** It is a filter or a sort. */
  builds?: boolean;
  open: boolean;
  problem: Problem | undefined;
}

type Base = Pick<FormView, 'id' | 'hidden' | 'pageUrl' | 'fields' | 'asks' | 'redraws' | 'open' | 'problem'>;

const URL_ENCODED = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data';
const DESTRUCTIVE = /(?:^|[^a-z])(?:delete|remove|destroy)/i;

export function viewAction(action: Action, node: ItemNode, scene: Scene): FormView {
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
  if (action.kind) base.hidden.push({ name: CONTROL.kind, value: action.kind });
  if (isJson)
    base.hidden.push({ name: CONTROL.encoding, value: encoding === 'application/json' ? 'json' : encoding });
  const danger = method === 'DELETE' || DESTRUCTIVE.test(rel ?? '');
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

function viewTemplate(link: Link, parameters: Parameter[], node: ItemNode, scene: Scene): FormView {
  const { href, label, description, negotiation } = link;
  const template = browserTemplate(href, node.reply, scene.page);
  const base = viewFields(['GET', href, label], parameters, false, node, scene);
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
): Base {
  scene.budget.spend(
    parameters.reduce((sum, { options }) => sum + COST.field + (options?.length ?? 0), COST.card),
  );
  const traits = [...identity, item.id, item.label, ...parameters.map(({ name }) => name)];
  const id = scene.uniqueId(`vg-${hash('sha1', JSON.stringify(traits)).slice(0, 8)}`);
  const entered = scene.page.read('draft');
  const draft = entered?.key === id ? entered : undefined;
  const form: FormContext = { id, isJson, draft, reply, scene };
  const dependedOn = new Set(parameters.flatMap(({ related }) => related?.dependencies ?? []));
  const shown = parameters.filter(({ type }) => type !== 'hidden');
  const { messages, unplaced } = placeErrors(
    draft?.problem?.errors ?? [],
    shown.filter((each) => !isBuilder(each)).map(({ name }) => [name, [name]]),
  );
  const redraws = dependedOn.size > 0 || shown.some((each) => isBuilder(each) || each.multiple);
  const nameOf = (parameter: Parameter): string => {
    const [first = '', ...inner] = wireKeys(parameter, isJson);
    const start = redraws && hidesFormMember(first) ? disguiseKey(first) : escapeKey(first);
    return start + inner.map((key) => `[${escapeKey(key)}]`).join('');
  };

  const fields: Base['fields'] = [];
  const hidden: HiddenView[] = [
    { name: CONTROL.form, value: id },
    { name: CONTROL.page, value: scene.pageUrl },
  ];
  scene.later(async () => {
    const views = (await settleAll(parameters, form)).map(async (each, index) => {
      const { parameter } = each;
      if (isBuilder(parameter)) return viewBuilder(parameter, `${id}-${index}`, form);
      return Object.assign(viewField(each, `${id}-${index}`, { name: nameOf(parameter), isJson }, draft), {
        redraws: dependedOn.has(parameter.name),
        error: messages.get(parameter.name),
      });
    });
    for (const field of await Promise.all(views)) {
      fields.push(field);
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
