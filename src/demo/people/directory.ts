export interface Claim {
  type: string;
  value: string;
}

export interface User {
  id: string;
  name: string;
  email: string;
  status: 'activated' | 'deactivated';
  lastLogin: string;
  logins: number;
  team: string;
  newsletter: boolean;
  about: string;
  claims: Claim[];
  address?: { country: string; state: string; city: string };
  photo?: { type: string; bytes: Buffer };
  created: string;
  updated?: string;
}

export const TEAMS = [
  { label: 'Product', options: options('Design', 'Engineering', 'Research') },
  { label: 'Business', options: options('Finance', 'Sales', 'Support') },
];

const SAMPLE = [
  ['Amara Okafor', 'Engineering', 412],
  ['Bruno Tavares', 'Sales', 87],
  ['Chloé Marchand', 'Design', 230],
  ['Daniel Weiss', 'Finance', 19],
  ['Elif Demir', 'Engineering', 356],
  ['Farid Rahimi', 'Support', 541],
  ['Grace Lindqvist', 'Research', 64],
  ['Hiro Tanaka', 'Engineering', 198],
  ['Inés Romero', 'Sales', 7],
  ['Jonas Berg', 'Support', 275],
  ['Kavya Nair', 'Design', 133],
  ['Liam Byrne', 'Finance', 48],
] as const;

function options(...names: string[]): { label: string; value: string }[] {
  return names.map((name) => ({ label: name, value: name }));
}

export function newUser(number: number, name: string): User {
  const now = new Date().toISOString().replace(/\.\d+/, '');
  const mailbox = name
    .normalize('NFD')
    .toLowerCase()
    .replaceAll(' ', '.')
    .replace(/[^a-z.]/g, '');
  return {
    id: String(number).padStart(4, '0'),
    name,
    email: `${mailbox || number}@example.com`,
    status: 'activated',
    lastLogin: now,
    logins: 0,
    team: 'Support',
    newsletter: false,
    about: '',
    claims: [],
    created: now,
  };
}

export function sampleUsers(): User[] {
  return SAMPLE.map(([name, team, logins], index) => ({
    ...newUser(index + 1, name),
    team,
    logins,
    status: index % 5 === 3 ? 'deactivated' : 'activated',
    lastLogin: `2026-03-${String(28 - index * 2).padStart(2, '0')}T${10 + index}:${15 + index * 3}:00Z`,
    newsletter: index % 2 === 0,
    claims: [{ type: 'role', value: index === 0 ? 'admin' : 'member' }],
    created: `2025-${String(index + 1).padStart(2, '0')}-06T09:30:00Z`,
  }));
}
