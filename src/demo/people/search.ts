import { TEAMS, type User } from './directory.js';

const FIELDS = new Map<string, (user: User) => string | number>([
  ['name', (user) => user.name],
  ['status', (user) => user.status],
  ['team', (user) => user.team],
  ['logins', (user) => user.logins],
  ['last-login', (user) => user.lastLogin],
]);

const contains = (own: string | number, [text = '']: string[]): boolean =>
  String(own).toLowerCase().includes(text.toLowerCase());
const OPERATORS = new Map<string, (own: string | number, values: string[]) => boolean>([
  ['eq', (own, [value]) => String(own) === value],
  ['neq', (own, [value]) => String(own) !== value],
  ['lt', (own, [value]) => compare(own, value) < 0],
  ['gt', (own, [value]) => compare(own, value) > 0],
  ['bet', (own, [low, high]) => compare(own, low) >= 0 && compare(own, high) <= 0],
  ['in', (own, values) => values.includes(String(own))],
  ['nin', (own, values) => !values.includes(String(own))],
  ['like', contains],
  ['nlike', (own, values) => !contains(own, values)],
]);

const operators = (labels: Record<string, string>): object[] =>
  Object.entries(labels).map(([operator, label]) => ({
    operator,
    label,
    ...(operator === 'bet' && { infix: 'and' }),
  }));

const FILTERS = [
  { name: 'name', label: 'Name', type: 'text', operators: operators({ like: 'contains', nlike: 'lacks' }) },
  {
    name: 'status',
    label: 'Status',
    type: 'select',
    operators: operators({ eq: 'is', neq: 'is not' }),
    options: [
      { label: 'Active', value: 'activated' },
      { label: 'Suspended', value: 'deactivated' },
    ],
  },
  {
    name: 'team',
    label: 'Team',
    type: 'select',
    multiple: true,
    options: TEAMS,
    operators: operators({ in: 'is one of', nin: 'is none of' }),
  },
  {
    name: 'logins',
    label: 'Logins',
    type: 'number',
    operators: operators({ gt: 'above', lt: 'below', bet: 'between' }),
  },
  {
    name: 'last-login',
    label: 'Last login',
    type: 'date',
    operators: operators({ lt: 'before', gt: 'after' }),
  },
];

const ORDERS = [
  { order: 'ASC', label: 'ascending' },
  { order: 'DESC', label: 'descending' },
];

/** The `filter` and `sort` parameters of a URL, as they were written. */
export interface Search {
  filter: string[];
  sort: string[];
}

export function readSearch(url: string): Search {
  const pairs = url.replace(/^[^?]*\??/, '').split('&');
  const named = (name: string): string[] => pairs.filter((pair) => pair.startsWith(`${name}=`));
  return { filter: named('filter'), sort: named('sort') };
}

export function search(users: User[], { filter, sort }: Search): User[] {
  const matches = (user: User): boolean =>
    filter.map(partsOf).every(([name = '', operator = '', ...values]) => {
      const own = FIELDS.get(name)?.(user);
      return own !== undefined && OPERATORS.get(operator)?.(own, values);
    });
  const order = (a: User, b: User): number =>
    sort.map(partsOf).reduce((decided, [name = '', direction]) => {
      const field = FIELDS.get(name);
      return decided || (field ? compare(field(a), field(b)) * (direction === 'DESC' ? -1 : 1) : 0);
    }, 0);
  return users.filter(matches).sort(order);
}

export function searchLinks({ filter, sort }: Search): object[] {
  const template = (kept: string[], name: string): string =>
    kept.length > 0 ? `/?${kept.join('&')}{&${name}*}` : `/{?${name}*}`;
  const filters = filter.map(partsOf).map(([name, operator, ...values]) => ({
    name,
    operator,
    value: values.length === 1 ? values[0] : values,
  }));
  const sorts = sort.map(partsOf).map(([name, order]) => ({ name, order }));
  const sortable = FILTERS.map(({ name, label }) => ({ name, label, orders: ORDERS }));
  return [
    {
      rel: 'filter',
      label: 'Filter',
      template: template(sort, 'filter'),
      parameters: [{ name: 'filter', type: 'filter', components: FILTERS, value: filters }],
    },
    {
      rel: 'sort',
      label: 'Sort',
      template: template(filter, 'sort'),
      parameters: [{ name: 'sort', type: 'sort', components: sortable, value: sorts }],
    },
  ];
}

function partsOf(pair: string): string[] {
  const parts = pair.slice(pair.indexOf('=') + 1).split(',');
  return parts.map((part) => new URLSearchParams(`part=${part}`).get('part') ?? '');
}

function compare(own: string | number, other: string | number = ''): number {
  return typeof own === 'number' ? own - Number(other) : own.localeCompare(String(other), 'en');
}
