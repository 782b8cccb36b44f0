interface Flag {
  /** What stands for its value in the help. A switch has none. */
  readonly value?: string;
  readonly short?: string;
  readonly about: string;
}

interface Command {
  readonly about: string;
  readonly flags: readonly FlagName[];
  readonly operands?: { readonly usage: string; readonly most: number; readonly about: string };
  readonly example: string;
}

export type FlagName =
  'config' | 'upstream' | 'openapi' | 'host' | 'port' | 'dev' | 'workers' | 'help' | 'version';
export type CommandName = 'serve' | 'demo' | 'init' | 'check';

export const FLAGS: Readonly<Record<FlagName, Flag>> = {
  config: { value: 'FILE', about: 'The configuration, in YAML or JSON (default: viewgate.yaml)' },
  upstream: { value: 'URL', about: 'The API to stand in front of; enough by itself, with no file' },
  openapi: { value: 'DOC', about: "That API's OpenAPI document, as a file or a URL (default: looked for)" },
  host: { value: 'H', about: 'The address to listen on (default: $HOST, the file, or 127.0.0.1)' },
  port: { value: 'N', about: 'The port to listen on (default: $PORT, the file, or 3000)' },
  dev: { about: 'Reload on changes, show errors in place and add the inspector' },
  workers: { value: 'N', about: 'The number of processes to serve with (default: 1)' },
  help: { short: 'h', about: 'Show this help' },
  version: { short: 'v', about: 'Show the version' },
};

/** Those that every command takes. */
export const GENERAL_FLAGS: readonly FlagName[] = ['help', 'version'];

export const COMMANDS: Readonly<Record<CommandName, Command>> = {
  serve: {
    about: 'Turn the replies of your APIs into pages (the default command)',
    flags: ['config', 'upstream', 'host', 'port', 'dev', 'workers', 'openapi'],
    example: 'viewgate --upstream http://127.0.0.1:4000 --dev',
  },
  demo: {
    about: 'Serve a sample site, with its own APIs',
    flags: ['host', 'port'],
    example: 'viewgate demo --port 8080',
  },
  init: {
    about: 'Write a small working site; nothing is overwritten',
    flags: [],
    operands: { usage: 'DIR', most: 1, about: 'The folder to write it in (default: this one)' },
    example: 'viewgate init my-site',
  },
  check: {
    about: 'Find mistakes in the configuration, views, templates and OpenAPI documents',
    flags: ['config', 'upstream', 'openapi'],
    operands: { usage: 'PATH...', most: Infinity, about: 'Pages to render too, calling the APIs' },
    example: 'viewgate check /orders /orders/7',
  },
};
