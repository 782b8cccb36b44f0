// The members beside a list that are about the list: how long it is, and which part of it this is.
import { entriesOf, isObject, type Json, member } from '../../formats/json.js';
import type { Link, Property } from '../item.js';
import { asText, text } from '../members.js';
import { bareName } from './names.js';

/** A member under the API's name for it. */
export interface Fact<Value> {
  name: string;
  value: Value;
}

const NUMBERS = {
  total:
    /^(?:total(?:count|items|itemcount|elements|results|records|entries|size|rows|rowcount|docs|hits)?|(?:items|records|results)total|numfound|nbhits|items)$/,
  /** The total, or only the length of this page. */
  count: /^(?:count|(?:items?|results?|records?)count)$/,
  offset: /^(?:(?:current)?offset|skip|start|startat)$/,
  size: /^(?:limit|size|take|pagesize|pagelen|(?:items|results|hits)?perpage|maxresults)$/,
  page: /^(?:page|currentpage|page(?:number|num|no|index)|number)$/,
  pages: /^(?:pages|totalpages|pages?count|pagestotal|last(?:page)?|(?:num|nb|max)pages)$/,
  nextPage: /^next(?:page)?$/,
  nextOffset: /^next(?:offset|skip|start)$/,
};
const CURSORS = {
  next: /^(?:next(?:page)?(?:cursor|token|marker)?|endcursor|continue|continuation(?:token)?|after|lastid)$/,
  previous: /^(?:prev(?:ious)?(?:page)?(?:cursor|token)?|startcursor|before|firstid)$/,
  /** The one that was sent, or the next. */
  cursor: /^(?:cursor|marker|pagetoken)$/,
};
const FLAGS = {
  hasMore: /^(?:(?:has)?more(?:results|items|pages)?|hasnext(?:page)?|istruncated)$/,
  isLast: /^(?:is)?last(?:page)?$/,
  hasPrevious: /^hasprev(?:ious)?(?:page)?$/,
};
const GROUPS =
  /^(?:meta|metadata|responsemetadata|pagination|paging|pager|page|pageinfo|pageable|resultinfo|info|cursors?|links)$/;
const LINK = /^(next|prev|first|last)(?:ious)?(?:page)?(?:url|uri|link|href)?$/;
const URL_START = /^(?:https?:\/\/|[/?])/;
const UNINTERESTING_NUMBERS =
  /^(?:first|prev(?:ious)?(?:page|offset)?|from|to|numberofelements|itemsonpage|currentpageitems|remainingitemcount|pagingcounter)$/;
const UNINTERESTING =
  /^(?:first=(?:true|false)|(?:empty|paged|unpaged)=(?:true|false)|object=(?:list|searchresult)|kind=.*(?:list|response)|(?:apiversion|resourceversion)=.*|(?:ok|success)=true|incompleteresults=false)$/;
const OWN_ADDRESS = /^(?:url|href|path|self|selflink)$/;
// These are bookkeeping only among other bookkeeping.
const VAGUE = /^(?:number|start|from|to|first|last|size|items|before|path|url|href|empty)$/;
const MAX_CURSOR_LENGTH = 4000;
const MAX_DEPTH = 2;

export type PageFacts = { [Role in keyof typeof NUMBERS]?: Fact<number> } & {
  /** An empty one says that there is no such page. */
  [Role in keyof typeof CURSORS]?: Fact<string>;
} & { [Role in keyof typeof FLAGS]?: Fact<boolean> } & {
  links: Link[];
  /** The members that were taken for bookkeeping, but would say something if the list had no pages. */
  taken?: Property[];
};

/** A number that rows can be counted with, also where it is written as text. */
export function wholeNumber(value: Json | undefined): number | undefined {
  const digits = text(value);
  return digits !== undefined && /^\d{1,15}$/.test(digits) ? Number(digits) : undefined;
}

/** Notes in `facts` what `members` say of the list beside them, and gives those that say something else. */
export function takeFacts(members: readonly Property[], facts: PageFacts, list: Fact<number>): Property[] {
  if (members.length === 0) return [];
  const isVague = ({ name }: Property): boolean => VAGUE.test(name);
  const rest = members.flatMap((each) => (isVague(each) ? each : untaken(each, facts, list, 0)));
  // An invoice has a `number` and a `total`, and a timeline a `start` and an `end`.
  const { total, count: _count, links, taken: _taken, ...position } = facts;
  const isPaged = Object.keys(position).length + links.length > 0 || (total && total.name !== 'total');
  const isSpan = ({ name }: Property): boolean =>
    name === 'start'
      ? members.some((each) => each.name === 'end')
      : /^(?:from|to)$/.test(name) && !facts.page;
  return rest.flatMap((each) =>
    isPaged && isVague(each) && !isSpan(each) ? untaken(each, facts, list, 0) : each,
  );
}

function untaken(property: Property, facts: PageFacts, list: Fact<number>, depth: number): Property[] {
  const { name, value } = property;
  const bare = bareName(name);
  // Spring repeats here what the envelope says.
  if (bare === 'pageable' || (bare === 'sort' && member(value, 'unsorted') !== undefined)) return [];
  // Elasticsearch's total is an object.
  const plain = bare === 'total' && member(value, 'relation') ? (member(value, 'value') ?? value) : value;
  if (!isObject(plain)) {
    const fact = { name, value: plain };
    if (isUninteresting(bare, plain)) return [];
    if (!isNoted(fact, bare, facts, list)) return [property];
    const isLink = facts.links.some(({ href }) => href === plain);
    if (plain && !isLink) (facts.taken ??= []).push(fact);
    return [];
  }
  if (depth >= MAX_DEPTH || !(GROUPS.test(bare) || (depth > 0 && bare === 'next'))) return [property];
  const inner = entriesOf(plain).map(([key, each]) => ({ name: key, value: each }));
  const rest = inner.flatMap((each) => untaken(each, facts, list, depth + 1));
  return rest.length > 0 && rest.length === inner.length ? [property] : rest;
}

/** The members which say that more rows follow. */
export function signsOfMore({ hasMore, next, nextPage, nextOffset }: PageFacts): Property[] {
  return hasMore?.value === false
    ? []
    : [hasMore, next, nextPage, nextOffset].flatMap((fact) => (fact?.value ? fact : []));
}

function isUninteresting(bare: string, value: Json): boolean {
  if (Array.isArray(value)) return value.length === 0 && /^(?:sort|errors|warnings|messages)$/.test(bare);
  return UNINTERESTING.test(`${bare}=${bareName(asText(value))}`);
}

export function isAboutList(name: string): boolean {
  return GROUPS.test(bareName(name));
}

function isNoted({ name, value }: Property, bare: string, facts: PageFacts, list: Fact<number>): boolean {
  // Laravel's buttons.
  if (Array.isArray(value))
    return bare === 'links' && value.every((each) => isObject(each) && 'active' in each);
  if (typeof value === 'boolean') {
    const role = roleOf(FLAGS, bare);
    if (role) facts[role] ??= { name, value };
    return role !== undefined;
  }
  if (typeof value === 'string' && value.length <= MAX_CURSOR_LENGTH && URL_START.test(value)) {
    const rel = LINK.exec(bare)?.[1];
    if (rel && !facts.links.some(({ rels }) => rels.includes(rel)))
      facts.links.push({ rels: [rel], href: value });
    if (rel || OWN_ADDRESS.test(bare)) return true;
  }
  const number = wholeNumber(value);
  const plural = bareName(list.name);
  const role = [`${plural}count`, `total${plural}`].includes(bare) ? 'total' : roleOf(NUMBERS, bare);
  if (role && number !== undefined) {
    // A sum of money, perhaps.
    if ((role === 'total' || role === 'count') && number < list.value) return false;
    // Beside a `limit`, `size` is the length of this page.
    if (!facts[role] || facts[role].name === 'size') facts[role] = { name, value: number };
    return role !== 'total' || facts.total?.value === number;
  }
  if (number !== undefined && UNINTERESTING_NUMBERS.test(bare)) return true;
  const cursor = text(value) ?? '';
  const direction = roleOf(CURSORS, bare) ?? (value === null && bare.startsWith('next') ? 'next' : undefined);
  if (direction && cursor.length <= MAX_CURSOR_LENGTH) {
    if (!facts[direction]?.value) facts[direction] = { name, value: cursor };
    return true;
  }
  return (
    value === null &&
    (role !== undefined || LINK.test(bare) || UNINTERESTING_NUMBERS.test(bare) || bare === 'error')
  );
}

function roleOf<Role extends string>(roles: Record<Role, RegExp>, bare: string): Role | undefined {
  for (const role in roles) if (roles[role].test(bare)) return role;
  return undefined;
}
