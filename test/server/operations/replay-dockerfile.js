import { exec } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join, posix } from 'node:path';
import { promisify } from 'node:util';

/**
 * Does what a Dockerfile says with no engine: each stage's file system is a folder under `folder`, and the base
 * image is this machine's Node. It throws at any instruction that it does not know. Gives the stages.
 */
export async function replayDockerfile(context, folder) {
  const read = (name) =>
    readFileSync(join(context, name), 'utf8')
      .replace(/\\\r?\n/g, '')
      .split(/\r?\n/)
      .filter((line) => /^[^#\s]/.test(line));
  const [everything, ...exceptions] = read('.dockerignore');
  if (everything !== '*') throw new Error('Expected a .dockerignore that lists what to keep');
  const stages = [];

  function copy(stage, words) {
    const from = /^--from=(.*)/.exec(words[0])?.[1];
    const sources = words.slice(from ? 1 : 0, -1);
    const target = stage.pathOf(words.at(-1));
    for (const name of sources) {
      if (!from && !exceptions.includes(`!${name}`)) throw new Error(`.dockerignore leaves out ${name}`);
      const source = from ? stages.find((each) => each.name === from).pathOf(name) : join(context, name);
      const goesInside = statSync(source).isFile() && words.at(-1).endsWith('/');
      cpSync(source, goesInside ? join(target, basename(name)) : target, {
        recursive: true,
        verbatimSymlinks: true,
      });
    }
  }

  for (const line of read('Dockerfile')) {
    const [instruction, ...words] = line.split(/\s+/);
    const rest = line.slice(instruction.length).trim();
    const stage = stages.at(-1);
    if (instruction === 'FROM') stages.push(newStage(join(folder, String(stages.length)), words[2]));
    else if (instruction === 'COPY') copy(stage, words);
    else if (instruction === 'ENV')
      Object.assign(stage.env, Object.fromEntries(words.map((word) => word.split('='))));
    else if (instruction === 'WORKDIR') mkdirSync(stage.pathOf((stage.workdir = rest)), { recursive: true });
    else if (instruction === 'RUN') await runStep(rest, stage);
    else if (['USER', 'EXPOSE'].includes(instruction)) stage[instruction] = rest;
    else if (['ENTRYPOINT', 'CMD', 'HEALTHCHECK'].includes(instruction))
      stage[instruction] = JSON.parse(rest.slice(rest.indexOf('[')));
    else throw new Error(`Cannot replay ${line}`);
  }
  return stages;
}

function newStage(root, name) {
  const stage = {
    name,
    workdir: '/',
    env: {},
    pathOf: (path) => join(root, posix.resolve(stage.workdir, path)),
  };
  return stage;
}

function runStep(command, stage) {
  // `npm test` points these at the checkout, whose own tools must not stand in for missing ones.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(?:npm_config_local_prefix|npm_package_.*|NODE_ENV)$/.test(name),
  );
  const PATH = process.env.PATH.split(':')
    .filter((each) => !each.includes('node_modules'))
    .join(':');
  const env = { ...Object.fromEntries(inherited), PATH, npm_config_prefer_offline: 'true', ...stage.env };
  return promisify(exec)(command, { cwd: stage.pathOf('.'), env });
}
