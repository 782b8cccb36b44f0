import { distance } from 'fastest-levenshtein';
import type { Address } from '../../address/address.js';
import { suggestion } from '../../config/problems.js';
import { blamedMember } from '../../dev/json-lines.js';
import { noSuchSlot } from '../../dev/tree-report.js';
import { type Failure, messageOf } from '../../failure.js';
import { isObject, type Json, member } from '../../formats/json.js';
import { isNunjucks } from '../../formats/uri-template.js';
import { encodeUnsafe } from '../../formats/url.js';
import { mountProblem, pathProblem } from '../../routing/address-problems.js';
import { type Descriptor, parseDescriptor, type ViewNode } from '../../vdp/descriptor.js';
import { matchesIntegrity } from '../../vdp/integrity.js';
import { nodeSchema } from '../../vdp/node-schema.js';
import type { Library, SiteFile } from './library.js';
import type { TemplateCheck } from './templates.js';

type Key = ViewNode['at'];

/** The descriptor that a node is in. */
export interface NodeContext {
  readonly library: Library;
  readonly templates: TemplateCheck;
  readonly json: Json;
  readonly base: string;
  /** The files whose references led here, and this one. */
  readonly chain: readonly string[];
  follow(file: SiteFile): Promise<Descriptor | undefined>;
  report(key: Key, message: string): void;
}

const MEMBERS = Object.keys(nodeSchema.shape);
const GENERATED_VIEW = /(?:^|[:/])viewgate\/item\.njk$/;

/** Checks a node and all below it. */
export async function checkNode(node: ViewNode, context: NodeContext): Promise<void> {
  const report = (name: string, message: string | undefined): void => {
    if (message !== undefined) context.report([...node.at, name], message);
  };
  checkSpelling(node, context);
  if (node.problem) await checkInvalid(node, node.problem, context);
  if (node.template !== undefined) await checkTemplate(node, node.template, context);
  if (node.reference !== undefined) report('descriptor', await referenceProblem(node.reference, context));
  if (node.source) report('x-source', sourceProblem(node.source.address, context.library));
  if (!node.problem) report('transform', transformProblem(node, context));
  const below = [...node.slots.values(), node.fallback ?? []].flat();
  for (const child of below) await checkNode(child, context);
}

/** The parser stops at an invalid node, so its slots are read by themselves. */
async function checkInvalid({ at }: ViewNode, { message }: Failure, context: NodeContext): Promise<void> {
  const blamed = blamedMember(message) ?? '';
  const isUnknown = message.endsWith(`unknown member "${blamed}"`);
  const hint = isUnknown ? `.${hintFor(blamed)}` : '';
  context.report([...at, blamed], message.replace(/^Invalid descriptor.*?: /, 'invalid descriptor: ') + hint);

  const slots = member(writtenAt(at, context), 'slots');
  if (!isObject(slots) || !message.startsWith('Invalid')) return;
  const json = { template: 'any', slots };
  const { views } = parseDescriptor(json, '', context.base, context.library.site.config.limits.nodes);
  const inner: NodeContext = {
    ...context,
    json,
    report: (key, text) => context.report([...at, ...key], text),
  };
  for (const child of [...(views.get('default')?.slots.values() ?? [])].flat()) await checkNode(child, inner);
}

function writtenAt(at: Key, { json }: NodeContext): Json | undefined {
  return at.reduce<Json | undefined>(
    (value, key) => (Array.isArray(value) ? value[Number(key)] : member(value, String(key))),
    json,
  );
}

/** Any `x-` member is valid, but one that is a letter away from ours is no other vendor's. */
function checkSpelling({ at }: ViewNode, context: NodeContext): void {
  for (const name of Object.keys(writtenAt(at, context) ?? {})) {
    const meant = MEMBERS.find((each) => each.startsWith('x-') && distance(name.toLowerCase(), each) <= 1);
    if (name.startsWith('x-') && meant !== undefined && meant !== name) {
      context.report([...at, name], `"${name}" would be ignored. Did you mean "${meant}"?`);
    }
  }
}

function hintFor(unknown: string): string {
  if (unknown === '$schema') return ' An editor is told of the schema in its settings.';
  return suggestion(MEMBERS.includes(`x-${unknown}`) ? `x-${unknown}` : unknown, MEMBERS);
}

async function checkTemplate(node: ViewNode, id: string, context: NodeContext): Promise<void> {
  const { library, templates, base } = context;
  const { file, problem } = await library.find(library.site.store.kinds.template, id, base, 'descriptor');
  if (problem) context.report([...node.at, 'template'], problem);
  if (!file || GENERATED_VIEW.test(file.url)) return;
  if (node.integrity !== undefined && !matchesIntegrity(file.bytes, node.integrity)) {
    context.report([...node.at, 'integrity'], `${file.path} does not match this integrity`);
  }
  const slots = await templates.slotsOf(file);
  for (const name of node.slots.keys()) {
    if (slots && !slots.has(name))
      context.report([...node.at, 'slots', name], noSuchSlot(name, file.path, slots));
  }
}

async function referenceProblem(id: string, context: NodeContext): Promise<string | undefined> {
  const { library, base, chain } = context;
  const { file, problem } = await library.find(library.site.store.kinds.descriptor, id, base, 'reference');
  if (!file) return problem;
  if (chain.includes(file.path)) return `the references go round: ${[...chain, file.path].join(', ')}`;
  return (await context.follow(file))?.isMultiView
    ? `a slot cannot take the several views of ${file.path}`
    : undefined;
}

function sourceProblem(text: string, library: Library): string | undefined {
  const { addresses, mounts } = library.site;
  let address: Address;
  try {
    address = addresses.read(text);
  } catch (error) {
    return `the source is a malformed address: ${messageOf(error)}`;
  }
  // In a URI template, what follows a variable could be anything.
  const [, known, isOpen] = isNunjucks(text) ? [] : (/^([^{?#]*)(\{(?![?#]))?/.exec(text) ?? []);
  if (isOpen && known === '') return undefined;
  const mayBeMounted = isOpen && library.mayBeMounted(encodeUnsafe(known ?? ''), true);
  const problem = pathProblem(address) ?? (mayBeMounted ? undefined : mountProblem(address, mounts));
  return problem && `the source ${text} ${problem}`;
}

function transformProblem({ at }: ViewNode, context: NodeContext): string | undefined {
  const name = member(member(writtenAt(at, context), 'transform'), '$mapper');
  const known = Object.keys(context.library.site.options.mappers ?? {});
  if (typeof name !== 'string' || known.includes(name)) return undefined;
  return `No mapper is registered as ${name}.${suggestion(name, known) || ' Export it from the file that "extensions" names.'}`;
}
