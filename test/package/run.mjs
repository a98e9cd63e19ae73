// Installs the package outside the checkout, from its tarball and from git, and uses it there as a user would.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { codeBlocks } from '../docs/blocks.mjs';

const root = fileURLToPath(new URL('../..', import.meta.url));
const [example] = codeBlocks(readFileSync(join(root, 'README.md'), 'utf8'));
assert.ok(example, 'README.md has no js block.');

function run(cwd, command, ...args) {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, encoding: 'utf8', timeout: 600_000 });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed.\n${error ?? ''}${stdout}${stderr}`);
  return { stdout, stderr };
}

/** A repository of the working tree's files. Packing rebuilds dist, which others may be using in the checkout. */
function snapshot(folder) {
  const names = run(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').stdout.split('\0');
  for (const name of names) if (name && existsSync(join(root, name))) cpSync(join(root, name), join(folder, name));
  run(folder, 'git', 'init', '--quiet');
  run(folder, 'git', 'add', '.');
  run(folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-qm', 'Snapshot');
  return folder;
}

function pack(source) {
  symlinkSync(join(root, 'node_modules'), join(source, 'node_modules'), 'junction');
  run(source, 'npm', 'pack');
  return join(
    source,
    readdirSync(source).find((name) => name.endsWith('.tgz')),
  );
}

function install(folder, specifier) {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', specifier);
  writeFileSync(join(folder, 'example.mjs'), example.code);
  for (const name of ['host.mjs', 'consumer.mts']) cpSync(new URL(name, import.meta.url), join(folder, name));
}

const quietFit = "import { nmf } from 'partwise'; await nmf({ rank: 1 }).fit([[1, 2], [3, 4]]);";
const silence = { stdout: '', stderr: '' };
const compiler = join(root, 'node_modules/typescript/bin/tsc');
const node = (folder, ...args) => run(folder, process.execPath, ...args);

const checks = {
  "the README's first example runs": (folder) => {
    const { stdout, stderr } = node(folder, 'example.mjs');
    assert.equal(stderr, '');
    if (example.output !== undefined) assert.equal(stdout.trimEnd(), example.output.trimEnd());
  },
  'a fit prints nothing': (folder) => assert.deepEqual(node(folder, '--input-type=module', '-e', quietFit), silence),
  "the host's backend and listeners stay as they were": (folder) => assert.deepEqual(node(folder, 'host.mjs'), silence),
  'a TypeScript program checks against the shipped types': (folder) =>
    node(folder, compiler, '--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022', 'consumer.mts'),
};

const counts = { passed: 0, failed: 0 };
function attempt(name, action) {
  try {
    action();
    console.log(`ok    ${name}`);
    counts.passed++;
    return true;
  } catch (error) {
    console.log(`FAIL  ${name}\n${error.message}`);
    counts.failed++;
    return false;
  }
}

const workspace = mkdtempSync(join(tmpdir(), 'partwise-package-'));
try {
  const source = snapshot(join(workspace, 'source'));
  const routes = { tarball: () => pack(source), git: () => `git+${pathToFileURL(source)}` };
  for (const [route, specifier] of Object.entries(routes)) {
    const folder = join(workspace, route);
    if (!attempt(`${route}: it installs`, () => install(folder, specifier()))) continue;
    for (const [name, check] of Object.entries(checks)) attempt(`${route}: ${name}`, () => check(folder));
  }
} finally {
  rmSync(workspace, { recursive: true });
}
console.log(`\n${counts.passed} passed, ${counts.failed} failed`);
process.exitCode = counts.failed > 0 ? 1 : 0;
