// Lists in the shape of well-known APIs. `api` is the URL that their links begin with.
const TITLES = [
  'Crash when the list is empty',
  'Paging skips the last row when a filter is set and the list is sorted by date',
  'Document the purge endpoint',
  'Dark theme',
];
const LOGINS = ['ada', 'grace-h', 'linus'];
const times = (length, make) => Array.from({ length }, (_, n) => make(n));
const day = (n) => `2026-01-${String((n % 28) + 1).padStart(2, '0')}T08:15:30Z`;

function account(api, n) {
  const login = LOGINS[n % 3];
  const url = `${api}/users/${login}`;
  const more = ['followers', 'repos', 'events', 'gists'].map((name) => [
    `${name}_url`,
    `${url}/${name}{/id}`,
  ]);
  return {
    login,
    id: n % 3,
    node_id: `MDQ6VXNlcjE4NDU2Nzg5MD${n % 3}=`,
    url,
    ...Object.fromEntries(more),
    type: 'User',
  };
}

/** As GitHub's: each has a `url`, and accounts and labels within it. */
export function issues(api, length = 30) {
  return times(length, (n) => ({
    url: `${api}/issues/${n + 1}`,
    repository_url: `${api}/repos/shop`,
    labels_url: `${api}/issues/${n + 1}/labels{/name}`,
    html_url: `https://example.com/shop/issues/${n + 1}`,
    id: 2_400_000_000 + n * 7919,
    node_id: `I_kwDOABCD1234efgh5678${n}`,
    number: n + 1,
    title: TITLES[n % 4],
    user: account(api, n),
    labels: ['bug', 'docs', 'help wanted', 'urgent', 'ui', 'api']
      .slice(0, n % 7)
      .map((name, id) => ({ id, url: `${api}/labels/${id}`, name, color: 'f29513' })),
    state: n % 3 ? 'open' : 'closed',
    locked: false,
    assignee: n % 2 ? account(api, n + 1) : null,
    assignees: n % 2 ? [account(api, n + 1)] : [],
    milestone: null,
    comments: n % 5,
    created_at: day(n),
    updated_at: day(n + 2),
    closed_at: n % 3 ? null : day(n + 3),
    author_association: 'FIRST_TIME_CONTRIBUTOR',
    active_lock_reason: null,
    body: 'It happens every time. '.repeat(20),
    reactions: { url: `${api}/issues/${n + 1}/reactions`, total_count: 0, heart: 0 },
  }));
}

/** As Stripe's: no URL, many nulls, times in seconds, and the name far down the alphabet. */
export function customers(length = 10) {
  return times(length, (n) => ({
    id: `cus_NffrFeUfNV2Hi${n}`,
    object: 'customer',
    address: n % 3 ? null : { city: 'Leeds', country: 'GB', line1: `${n + 1} Mill Lane`, line2: null },
    balance: n * 250,
    created: 1_767_600_930 + n * 90_000,
    currency: n % 2 ? 'gbp' : 'eur',
    default_source: null,
    delinquent: n % 4 === 1,
    description: null,
    discount: null,
    email: `customer${n}@example.com`,
    invoice_prefix: `0759376${n}`,
    invoice_settings: { custom_fields: null, default_payment_method: null, footer: `Footer ${n}` },
    livemode: false,
    metadata: {},
    name: n === 4 ? null : `Customer ${n}`,
    next_invoice_sequence: 1,
    phone: null,
    preferred_locales: [],
    shipping: null,
    tax_exempt: 'none',
    test_clock: null,
  }));
}

/** As Kubernetes': three members, and everything within them. */
export function pods(length = 8) {
  return times(length, (n) => ({
    metadata: {
      name: `web-7d4b9c8f6d-x2k${n}p`,
      generateName: 'web-7d4b9c8f6d-',
      namespace: n % 3 ? 'shop' : 'kube-system',
      uid: `0f8fad5b-d9cb-469f-a165-70867728950${n}`,
      resourceVersion: String(48_211 + n),
      creationTimestamp: day(n),
      labels: { app: 'web', 'pod-template-hash': '7d4b9c8f6d' },
    },
    spec: {
      containers: [
        { name: 'web', image: 'nginx:1.27', volumeMounts: [{ name: 'data', mountPath: '/data' }] },
      ],
      restartPolicy: 'Always',
      terminationGracePeriodSeconds: 30,
      nodeName: `node-${n % 2}`,
    },
    status: {
      phase: n % 4 ? 'Running' : 'Pending',
      conditions: [{ type: 'Ready', status: 'True', lastTransitionTime: day(n) }],
      podIP: `10.244.0.${n + 5}`,
      startTime: day(n),
    },
  }));
}
