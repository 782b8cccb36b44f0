import type { Json } from '../formats/json.js';

/** The Hyper-Item item, which every format becomes. URLs are as the API wrote them. */
export interface Item extends Labelled {
  id?: string;
  rel?: string;
  /** Its type first, then any other class. */
  types: string[];
  properties: Property[];
  /** Members of plain JSON that were read as links or rows. A form may still edit them. */
  absorbed?: Property[];
  links: Link[];
  actions: Action[];
  items: Item[];
  created?: Stamp;
  updated?: Stamp;
  /** `render: none`. It stays in the model because a fragment may transclude it. */
  hidden?: boolean;
  transclude?: boolean;
  /** It is a list, so having no items is worth saying. */
  isList?: boolean;
  /** The size of the whole result set, of which `items` is a page. */
  count?: string;
  /** The place of the first of `items` in that set, counted from 1. */
  firstRow?: number;
  /** It is an error document. */
  problem?: Problem;
}

export interface Labelled {
  label?: string;
  description?: string;
}

export interface Stamp {
  by?: string;
  date?: string;
}

export interface Problem {
  title?: string;
  detail?: string;
  code?: string;
  errors: { field?: string; message: string }[];
}

/** What a profile shows of a value, under the API's own keys. */
export interface Written {
  value: Json;
  /** The objects and lists in it that lack something hidden. */
  partial: ReadonlySet<Json>;
}

export interface Property extends Labelled {
  name: string;
  value: Json;
  /** Hyper-Item's types, and POD's `link` and `embedded`. Without one, the value decides. */
  type?: string;
  display?: string;
  /** The records that its value refers to, which are shown in its place. */
  references?: Reference[];
  /** Under a profile, whose prompts have replaced the keys in `value`. */
  written?: Written;
  /** Hyper-Item or a profile lists it to be shown, so no table leaves it out. */
  isChosen?: boolean;
  updated?: Stamp;
}

export interface Reference {
  label: string;
  href?: string;
}

export interface Link extends Labelled {
  rels: string[];
  /** An RFC 6570 template when there are `parameters`. */
  href: string;
  parameters?: Parameter[];
  mediaType?: string;
  language?: string;
  /** Request headers to follow it with. */
  negotiation?: Negotiation;
  /** Its `parameters` narrow the page that it is on, and their values are those in force. */
  isFilter?: boolean;
  hidden?: boolean;
  transclude?: boolean;
}

export const NEGOTIATION_HEADERS = ['accept', 'accept-language', 'accept-profile'] as const;
export type Negotiation = Partial<Record<(typeof NEGOTIATION_HEADERS)[number], string>>;

export const PAGING_RELS = ['first', 'prev', 'next', 'last'] as const;

export function pagingRel(rels: readonly string[]): (typeof PAGING_RELS)[number] | undefined {
  return rels.includes('previous') ? 'prev' : PAGING_RELS.find((rel) => rels.includes(rel));
}

export interface Action extends Labelled {
  rel?: string;
  href: string;
  /** Upper case. */
  method: string;
  encoding?: string;
  parameters: Parameter[];
  /** Its format leaves it to the client to fill in the item's current values. */
  isUnfilled?: boolean;
  /** What it does, if it comes from an API's description and not from its reply. */
  kind?: 'create' | 'edit' | 'delete' | 'other';
  /** The ETag of what it changes, to send as `If-Match`. */
  version?: string;
  /** Of its body's members, only those are sent that were changed or are demanded. */
  isPartial?: boolean;
  /** The members of its query or form body that are written with brackets throughout, as `a[0]`. */
  deepNames?: string[];
  /** It replaces a record of which a profile hides some members. */
  lacksHidden?: boolean;
  context?: string;
  ok?: string;
  cancel?: string;
}

export interface Parameter extends Labelled, Described {
  name: string;
  type: string;
  value?: Json;
  options?: Choice[];
  related?: Related;
  components?: Component[];
  required?: boolean;
  readOnly?: boolean;
  multiple?: boolean;
  /** With no `value` it is not sent, unless the visitor gives it one. */
  isOmissible?: boolean;
  /** Its `value` is not the item's. A profile notes that before it hides the item's. */
  differsFromItem?: boolean;
  /** The keys under which JSON has it, if not under its name. */
  path?: string[];
  /** Under their HTML names: `pattern`, `min`, `maxlength` and so on. */
  attributes: Record<string, string>;
}

/** What only a parameter from an API's description has. Its `value` is what it sends while it is untouched. */
export interface Described {
  /** Where it goes, if it is no member of the body: it may be the whole `body`, or the `others` of an object. */
  place?: 'path' | 'query' | 'body' | 'others';
  /** What its control begins with, if not its `value`: a default, or a time without its zone. */
  shown?: Json;
  /** What it sends once it has been emptied. Without one it is left out. */
  cleared?: Json;
  /** The API wants it whenever it gets what holds it. `required` is whether a browser insists on it. */
  isDemanded?: boolean;
  /** Its `value` is not the item's, but the least that meets that demand. */
  isAssumed?: boolean;
  /** The server gives it to a new record, so a create does not ask for it. */
  isAssigned?: boolean;
  sentAs?: Conversion;
  /** What follows a time that was entered, such as `Z` or `+02:00`. */
  zone?: string;
  /** How many inputs a list has at least. */
  least?: number;
  /** What joins a list in a query. */
  separator?: string;
  /** It has no control, but these. Its `value` then has only what they do not. */
  parts?: Parts;
}

/**
 * A number as text; text as a number or truth value if it reads as one; a file as Base64, or beside the fields; a key
 * as `{ id: … }`.
 */
export const CONVERSIONS = ['text', 'scalar', 'base64', 'upload', 'reference'] as const;
export type Conversion = (typeof CONVERSIONS)[number];

/** Rows and variants are made when they are asked for, since a schema may lead back to itself. */
export type Parts =
  | { kind: 'group'; members: Parameter[] }
  | {
      kind: 'rows';
      rows: Parameter[];
      values: Json[];
      most: number;
      rowFor(value: Json | undefined): Parameter;
    }
  | { kind: 'variants'; variants: Variant[]; first: number | undefined };

export interface Variant {
  label: string;
  /** What an API's messages may call it. */
  names: string[];
  parameter(): Parameter;
}

/** Options that have a URL of their own. */
export interface Related {
  template: string;
  dependencies: string[];
  labelKey?: string;
  valueKey?: string;
  /**
   * In place of a GET of `template`: all the choices, or else those `chosen` and how many more were `found` for
   * `words`. `undefined` if they cannot be had.
   */
  find?(words: string, chosen: Json[]): Promise<{ choices: Choice[]; found?: number } | undefined>;
}

/** An option, or a group of them. */
export interface Choice extends Labelled {
  value: Json;
  options?: Choice[];
}

/** Something to filter or sort by. */
export interface Component extends Parameter {
  /** A filter's operators, or a sort's orders. */
  operators: Operator[];
}

export interface Operator extends Labelled {
  operator: string;
  infix?: string;
}

export function newItem(members?: Partial<Item>): Item {
  const item = { types: [], properties: [], links: [], actions: [], items: [] };
  return members ? Object.assign(item, members) : item;
}
