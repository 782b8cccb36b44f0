import { TEAMS, type User } from './directory.js';
import { type Search, searchLinks } from './search.js';

const PAGE_SIZE = 8;
const JSON_POST = { method: 'POST', encoding: 'application/json' };

export function usersItem(users: User[], query: Search, page: number): object {
  const pageUrl = (number: number): string =>
    `/?${[...query.filter, ...query.sort, `page=${number}`].join('&')}`;
  return {
    label: 'People',
    description: 'A Hyper-Item service with no template of its own.',
    type: 'users',
    items: users.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map((user) => ({
      label: user.name,
      type: 'user',
      id: user.id,
      properties: summary(user),
      links: [{ rel: 'details', href: `/users/${user.id}` }],
    })),
    links: [
      { rel: 'self', href: pageUrl(page) },
      ...searchLinks(query),
      { rel: 'export', label: 'Download as CSV', href: pageUrl(1), accept: 'text/csv' },
      ...(page > 1 ? [{ rel: 'previous', href: pageUrl(page - 1) }] : []),
      ...(page * PAGE_SIZE < users.length ? [{ rel: 'next', href: pageUrl(page + 1) }] : []),
    ],
    actions: [
      {
        ...JSON_POST,
        rel: 'add-user',
        label: 'Add a person',
        href: '/',
        parameters: [
          nameParameter(),
          { name: 'team', label: 'Team', type: 'select', options: TEAMS, required: true },
        ],
        ok: 'Add',
      },
    ],
  };
}

export function userItem(user: User): object {
  const href = `/users/${user.id}`;
  const { address } = user;
  return {
    label: user.name,
    type: 'user',
    id: user.id,
    created: { by: 'Onboarding', date: user.created },
    updated: user.updated && { date: user.updated },
    properties: [
      ...summary(user),
      { name: 'email', label: 'Email', type: 'email', value: user.email },
      {
        name: 'address',
        label: 'Lives in',
        value: address && `${address.city}, ${address.state}, ${address.country}`,
      },
      { name: 'newsletter', label: 'Newsletter', value: user.newsletter },
      { name: 'about', label: 'About', type: 'text', value: user.about },
      { name: 'key', type: 'hidden', value: `key-${user.id}` },
    ],
    items: [claimsItem(user)],
    links: [
      { rel: 'self', href },
      { rel: 'collection', label: 'All people', href: '/' },
      { rel: 'team', href: `${href}/colleagues`, render: ['transclude'] },
      ...(user.photo
        ? [{ label: 'Photo', href: `${href}/photo`, type: user.photo.type, render: 'transclude' }]
        : []),
    ],
    actions: userActions(user),
  };
}

export function colleaguesItem(user: User, users: User[]): object {
  return {
    label: `Also in ${user.team}`,
    items: users
      .filter((other) => other !== user && other.team === user.team)
      .map(({ id, name, email }) => ({
        label: name,
        description: email,
        links: [{ rel: 'details', href: `/users/${id}` }],
      })),
  };
}

function summary({ name, team, status, logins, lastLogin }: User): object[] {
  return [
    { name: 'name', label: 'Name', type: 'text', value: name },
    { name: 'team', label: 'Team', type: 'text', value: team },
    {
      name: 'status',
      label: 'Status',
      value: status,
      display: status === 'activated' ? 'Active' : 'Suspended',
    },
    { name: 'last-login', label: 'Last login', type: 'date', value: lastLogin },
    { name: 'logins', label: 'Logins', type: 'number', value: logins },
  ];
}

function nameParameter(value?: string): object {
  return { name: 'name', label: 'Name', type: 'text', value, required: true, 'max-length': 60 };
}

/** Commands share their user's URL, and a hidden parameter tells them apart. */
function command({ id }: User, rel: string, label: string, parameters: object[] = []): object {
  const which = { name: '@action', type: 'hidden', value: rel };
  return { ...JSON_POST, rel, label, href: `/users/${id}`, parameters: [which, ...parameters] };
}

function userActions(user: User): object[] {
  const href = `/users/${user.id}`;
  const place = (
    name: 'country' | 'state' | 'city',
    label: string,
    related: string,
    dependencies: string[],
  ) => ({
    name,
    label,
    type: 'select',
    required: true,
    value: user.address?.[name],
    related,
    dependencies,
  });
  const toggle =
    user.status === 'activated'
      ? command(user, 'deactivate', 'Suspend')
      : command(user, 'activate', 'Reinstate');
  return [
    { ...command(user, 'rename', 'Rename', [nameParameter(user.name)]), context: 'name' },
    { ...toggle, context: 'status' },
    {
      ...command(user, 'move', 'Move', [
        place('country', 'Country', '/countries', []),
        place('state', 'State', '/countries/{country}/states', ['country']),
        place('city', 'City', '/countries/{country}/states/{state}/cities', ['country', 'state']),
      ]),
      context: 'address',
      ok: 'Save address',
    },
    {
      rel: 'edit',
      label: 'Edit profile',
      href,
      method: 'PATCH',
      encoding: 'application/json',
      parameters: [
        { name: 'email', label: 'Email', type: 'email', value: user.email, required: true },
        { name: 'team', label: 'Team', type: 'select', options: TEAMS, value: user.team, required: true },
        {
          name: 'logins',
          label: 'Logins',
          type: 'number',
          value: user.logins,
          min: 0,
          step: 1,
          required: true,
        },
        { name: 'about', label: 'About', type: 'text-area', value: user.about, rows: 3, 'max-length': 500 },
        { name: 'newsletter', label: 'Gets the newsletter', type: 'checkbox', value: user.newsletter },
      ],
      ok: 'Save',
    },
    {
      rel: 'upload-photo',
      label: 'Upload a photo',
      href: `${href}/photo`,
      method: 'PUT',
      encoding: 'multipart/form-data',
      parameters: [
        { name: 'photo', label: 'Photo', type: 'file', accept: 'image/png,image/jpeg', required: true },
      ],
      ok: 'Upload',
    },
    { rel: 'delete', label: 'Delete', href, method: 'DELETE', ok: 'Delete for good', cancel: 'Keep' },
  ];
}

function claimsItem(user: User): object {
  const fields = (each: (name: 'type' | 'value', label: string) => object): object[] => [
    each('type', 'Type'),
    each('value', 'Value'),
  ];
  return {
    label: 'Claims',
    rel: 'claims',
    items: user.claims.map((claim) => ({
      type: 'claim',
      properties: fields((name, label) => ({ name, label, type: 'text', value: claim[name] })),
      actions: [
        command(
          user,
          'remove-claim',
          'Remove',
          fields((name) => ({ name, type: 'hidden', value: claim[name] })),
        ),
      ],
    })),
    actions: [
      {
        ...command(
          user,
          'add-claim',
          'Add a claim',
          fields((name, label) => ({ name, label, required: true })),
        ),
        ok: 'Add',
      },
    ],
  };
}
