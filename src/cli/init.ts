import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { USUAL_FILES } from '../config/load.js';
import { messageOf } from '../failure.js';
import { PACKAGE_FOLDER } from '../store/local-files.js';
import { schemaFiles } from './schemas/files.js';

const STARTER = join(PACKAGE_FOLDER, 'starter');
const SCHEMAS = '.viewgate';
// A descriptor may not have a `$schema` member, so the editor is told which files are descriptors.
const EDITOR_SETTINGS = {
  'json.schemas': [
    { fileMatch: ['/views/**/*.json', '!*.pod.json'], url: `./${SCHEMAS}/descriptor.schema.json` },
  ],
};

/** `viewgate init`: writes the files of a small site that are not there yet. Gives what to tell the user. */
export function init(folder: string): string {
  const lines = siteFiles().map(([name, content]) => {
    // A new viewgate.yaml would be read in place of a viewgate.yml or viewgate.json.
    const rivals = USUAL_FILES.includes(name) ? USUAL_FILES : [name];
    const existing = rivals.find((each) => isThere(join(folder, each)));
    if (existing !== undefined) return `  kept     ${join(folder, existing)}`;
    create(join(folder, name), content);
    return `  created  ${join(folder, name)}`;
  });
  return [...lines, '', ...nextSteps(folder)].join('\n');
}

function siteFiles(): [name: string, content: string | Buffer][] {
  const copied = readdirSync(STARTER, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .map((path): [string, Buffer] => [relative(STARTER, path), readFileSync(path)]);
  return [
    ...copied,
    ...schemaFiles().map(([name, text]): [string, string] => [join(SCHEMAS, name), text]),
    [join('.vscode', 'settings.json'), `${JSON.stringify(EDITOR_SETTINGS, undefined, 2)}\n`],
  ];
}

/** A link that leads nowhere is there too. */
function isThere(path: string): boolean {
  return existsSync(dirname(path) + '/') && lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

function create(path: string, content: string | Buffer): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content, { flag: 'wx' });
  } catch (error) {
    const isBlocked = ['EEXIST', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
    const reason = isBlocked ? 'a file stands where a folder is needed' : messageOf(error);
    throw new Error(`Cannot create ${path}: ${reason}`, { cause: error });
  }
}

function nextSteps(folder: string): string[] {
  const isHere = resolve(folder) === process.cwd();
  const command = process.env.npm_command === 'exec' ? 'npx viewgate' : 'viewgate';
  return [
    'Next:',
    ...(isHere ? [] : [`  cd ${/^[\w./\\:-]+$/.test(folder) ? folder : `"${folder}"`}`]),
    `  ${command} --dev`,
    '',
    "Open http://127.0.0.1:3000, then put your API's address in viewgate.yaml.",
  ];
}
