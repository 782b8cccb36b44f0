// The names of form fields: `a[b][]:number`. Generated forms write them and the server reads them.

export const FIELD_TYPES = [
  'string',
  'number',
  'integer',
  'boolean',
  'json',
  'optional',
  'utc',
  'list',
] as const;
export type FieldType = (typeof FIELD_TYPES)[number];

const SPELLINGS: ReadonlyMap<string, FieldType> = new Map([
  ...FIELD_TYPES.map((type) => [type, type] as const),
  ...['num', 'float', 'double', 'decimal'].map((word) => [word, 'number'] as const),
  ['int', 'integer'],
  ['bool', 'boolean'],
  ['str', 'string'],
]);

/** Fields that are addressed to Viewgate. The API never sees them. */
export const CONTROL = {
  method: '_method',
  encoding: '_encoding',
  /** The key of a generated form. */
  form: '_vg-form',
  /** The URL of the form's page, which after a refusal is not the one in the address bar. */
  page: '_vg-page',
  /** The URI template of a form that is a link. */
  template: '_vg-template',
  edit: '_vg-edit',
  /** Names a password field. */
  secret: '_vg-secret',
  /** What the API gave for a control that cannot hold it. */
  given: '_vg-given',
  /** Comes before a field that a script had added to a refused form, and may add again. */
  carried: '_vg-carried',
  /** The `kind` of an action from an API's description, which says where the browser goes afterwards. */
  kind: '_vg-kind',
  /** How such an action's fields make up its request. */
  plan: '_vg-plan',
  /** The ETag to send as `If-Match`. */
  version: '_vg-version',
  /** Adds or removes a row, in a copied template that has no buttons for that. */
  rows: '_vg-rows',
  /** Empty fields are left out of a link's query. Its value has the separators of lists, as a query. */
  query: '_vg-query',
  /** Words to find among the choices of a select. */
  search: '_vg-search',
  /** Comes before each such field: which select it is for, and what it held when it was drawn. */
  searched: '_vg-searched',
  /** The form leaves out members that a profile hides, and that the API must get. */
  lacksHidden: '_vg-lacks-hidden',
} as const;

const CONTROL_NAMES: ReadonlySet<string> = new Set(Object.values(CONTROL));
// A browser overwrites a hidden `_charset_`, and rewrites quotes and line breaks in names.
const SPECIAL = /[%[\]:"\\\0\r\n\p{Surrogate}]|^_(?=(?:method|encoding|charset_)$|vg-)/giu;
// PHP reads a leading dot or space as an underscore.
const METHOD_OVERRIDE = /^[_. ]method$/i;
const ENDING = /:([\w-]+)(\[\])?$/;
const MAX_NESTED_LENGTH = 2000;
const NESTED = /^([^[\]]+)((?:\[[^[\]]*\])+)$/;

export interface FieldName {
  /** The keys that lead to the value; `null` appends to a list. */
  readonly path: readonly [string, ...(string | null)[]];
  readonly type: FieldType;
}

export function isControl(name: string): boolean {
  return CONTROL_NAMES.has(name);
}

/** Whether the API would get this field under a name that frameworks take for the request's method. */
export function overridesMethod(name: string): boolean {
  return !isControl(name) && METHOD_OVERRIDE.test(parseFieldName(name).path[0]);
}

/** A key as part of a field's name, such that no character of it has a meaning. */
export function escapeKey(key: string): string {
  return key.replace(SPECIAL, escapeCharacter);
}

/** A plain word under another spelling, which `parseFieldName` reads as the same key. */
export function disguiseKey(key: string): string {
  return key.replace(/^./, escapeCharacter);
}

function escapeCharacter(char: string): string {
  const code = char.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0');
  return code.length > 2 ? `%u${code}` : `%${code}`;
}

/** `a[b][0]` as `a.b.0`. */
export function dotted(path: string): string {
  return path.replace(/\[([^[\]]+)\]/g, '.$1');
}

export function typedName(name: string, type: FieldType): string {
  return type === 'string' ? name : `${name}:${type}`;
}

export function parseFieldName(written: string): FieldName {
  const ending = ENDING.exec(written);
  const type = SPELLINGS.get(ending?.[1]?.toLowerCase() ?? '');
  const name = ending && type ? written.slice(0, ending.index) + (ending[2] ?? '') : written;
  const [, head = name, brackets] = (name.length > MAX_NESTED_LENGTH ? null : NESTED.exec(name)) ?? [];
  const keys = brackets?.slice(1, -1).split('][') ?? [];
  return {
    path: [unescapeKey(head), ...keys.map((key) => (key === '' ? null : unescapeKey(key)))],
    type: type ?? 'string',
  };
}

/** For a developer: a word on each name whose ending looks like a type and is none. */
export function endingHints(names: readonly string[]): string[] {
  if (!names.includes(CONTROL.encoding)) return [];
  return [...new Set(names)].flatMap((name) => {
    const ending = ENDING.exec(name)?.[1];
    if (ending === undefined || SPELLINGS.has(ending.toLowerCase())) return [];
    return (
      `The field "${name}" is sent as text under that whole name, since "${ending}" is none of the types ` +
      `${FIELD_TYPES.join(', ')}. If that is meant, end it with ":string".`
    );
  });
}

function unescapeKey(key: string): string {
  return key.replace(/%(?:[0-7][\dA-F]|uD[89A-F][\dA-F]{2})/g, (code) =>
    String.fromCharCode(Number.parseInt(code.replace(/%u?/, ''), 16)),
  );
}
