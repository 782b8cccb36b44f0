// The rules of docs/architecture.md that a linter can hold us to.

/** A folder of `src/` may import from the rows below its own, and from no other. */
const LAYERS = [
  ['cli'],
  ['demo', 'dev'],
  ['server'],
  ['compose', 'session'],
  ['autoview'],
  ['page'],
  ['replies'],
  ['store'],
  ['routing'],
  ['upstream', 'address', 'openapi'],
  ['engine', 'vdp', 'hypermedia', 'telemetry'],
  ['htmx', 'config'],
  ['formats'],
];
/** The same for the folders of `server`. Its loose files, the spine, are above them all. */
const SERVER_STEPS = ['operations', 'sign-in', 'pages', 'files', 'api', 'response', 'request', 'forms'];

const WITH_FASTIFY = ['cli', 'demo', 'dev', 'server'];
const WITHOUT_IO = [
  'compose',
  'autoview',
  'routing',
  'address',
  'openapi',
  'engine',
  'vdp',
  'hypermedia',
  'htmx',
  'formats',
];
const WITH_EVENTUAL = [
  'store/store.ts',
  'store/resource-cache.ts',
  'page/choose-view.ts',
  'page/templates.ts',
  'compose/tree.ts',
  'compose/frame.ts',
  'compose/filling.ts',
];

const UPWARD = 'Imports point one way: see docs/architecture.md.';
const EVENTUAL = {
  regex: '/eventual\\.js$',
  message: 'Use async: Eventual is for the store and the slot loop.',
};
const FASTIFY = { regex: '^(fastify|@fastify/)', message: `Only ${WITH_FASTIFY.join(', ')} know Fastify.` };
const IO = {
  regex: '^(node:(fs|https|http2|net|tls|child_process)\\b|undici|ioredis)',
  message: 'This folder does no I/O.',
};

const ACCESS_SETTINGS = ['expose', 'sharedSession', 'trustedOrigins'].map((property) => ({
  property,
  message: 'Ask src/routing/access.ts.',
}));
const HEADER_WRITERS = [
  ...['header', 'headers', 'type', 'redirect', 'send'].map((property) => ({ object: 'reply', property })),
  ...['setHeader', 'appendHeader', 'writeHead'].map((property) => ({ property })),
].map((writer) => ({
  ...writer,
  message: 'Build headers in response/headers.ts and send with response/send.ts.',
}));

function forbiddenIn(folder) {
  const row = LAYERS.findIndex((folders) => folders.includes(folder));
  const notBelow = LAYERS.slice(0, row + 1)
    .flat()
    .filter((other) => other !== folder);
  return [
    {
      regex: `^(\\.\\./)+(${[...notBelow.map((other) => `${other}/`), 'index\\.js'].join('|')})`,
      message: UPWARD,
    },
    ...(WITH_FASTIFY.includes(folder) ? [] : [FASTIFY]),
    ...(WITHOUT_IO.includes(folder) ? [IO] : []),
  ];
}

function forbiddenInStep(step) {
  const above = SERVER_STEPS.slice(0, SERVER_STEPS.indexOf(step)).map((other) => `${other}/`);
  const spine = '[\\w-]+\\.js$';
  return [...forbiddenIn('server'), { regex: `^\\.\\./(${[spine, ...above].join('|')})`, message: UPWARD }];
}

const imports = (files, patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });
const properties = (files, list) => ({ files, rules: { 'no-restricted-properties': ['error', ...list] } });

export default {
  plugins: ['typescript', 'import', 'unicorn', 'oxc'],
  categories: { correctness: 'error' },
  rules: {
    'import/no-cycle': 'error',
    'typescript/no-explicit-any': 'error',
    eqeqeq: ['error', 'smart'],
    'prefer-const': 'error',
    'no-control-regex': 'off',
  },
  ignorePatterns: ['dist'],
  // Where several entries set a rule for a file, the last one holds.
  overrides: [
    ...LAYERS.flat().map((folder) => imports([`src/${folder}/**`], [...forbiddenIn(folder), EVENTUAL])),
    ...SERVER_STEPS.map((step) => imports([`src/server/${step}/**`], [...forbiddenInStep(step), EVENTUAL])),
    ...WITH_EVENTUAL.map((file) => imports([`src/${file}`], forbiddenIn(file.split('/')[0]))),
    { files: ['src/server/**'], rules: { 'import/no-cycle': ['error', { ignoreTypes: false }] } },

    properties(['src/**'], ACCESS_SETTINGS),
    properties(['src/server/**'], [...ACCESS_SETTINGS, ...HEADER_WRITERS]),
    // The admin port is not the site.
    properties(['src/server/response/send.ts', 'src/server/operations/admin.ts'], ACCESS_SETTINGS),
    { files: ['src/routing/access.ts', 'src/config/**'], rules: { 'no-restricted-properties': 'off' } },

    // These need types, which tests do without.
    {
      files: ['test/**', 'bench/**'],
      rules: {
        'typescript/no-floating-promises': 'off',
        'typescript/restrict-template-expressions': 'off',
        'typescript/no-base-to-string': 'off',
        'typescript/require-array-sort-compare': 'off',
        'typescript/unbound-method': 'off',
      },
    },
  ],
};
