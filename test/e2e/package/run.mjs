// Installs the package outside the checkout, from its tarball and from git, and uses it there as a user would.
import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { codeBlocks } from '../../docs/blocks.mjs';
import { pack, root, run, snapshot } from './tarball.mjs';

const [example] = codeBlocks(readFileSync(join(root, 'README.md'), 'utf8'));
assert.ok(example, 'README.md has no js block.');

function install(folder, specifier) {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', specifier);
  writeFileSync(join(folder, 'example.mjs'), example.code);
  for (const name of ['host.mjs', 'consumer.mts']) cpSync(new URL(name, import.meta.url), join(folder, name));
}

const peer = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).peerDependencies['@tensorflow/tfjs'];
const quietFit = `import { nmf } from 'partwise';
  for (const backend of [undefined, 'tfjs', 'cpu', 'float64']) await nmf({ rank: 1 }).fit([[1, 2], [3, 4]], { backend });`;
const silence = { stdout: '', stderr: '' };
const compiler = join(root, 'node_modules/typescript/bin/tsc');
const node = (folder, ...args) => run(folder, process.execPath, ...args);

const checks = {
  "the README's first example runs": (folder) => {
    const { stdout, stderr } = node(folder, 'example.mjs');
    assert.equal(stderr, '');
    if (example.output !== undefined) assert.equal(stdout.trimEnd(), example.output.trimEnd());
  },
  'it carries its licence': (folder) => {
    const installed = (name) => readFileSync(join(folder, 'node_modules/partwise', name), 'utf8');
    assert.match(installed('LICENSE'), /^MIT License\s+Copyright .* The Partwise authors/);
    assert.equal(JSON.parse(installed('package.json')).license, 'MIT');
  },
  'a fit prints nothing': (folder) => assert.deepEqual(node(folder, '--input-type=module', '-e', quietFit), silence),
  'it takes under 200 MB, without the whole of tfjs': (folder) => {
    assert.ok(!existsSync(join(folder, 'node_modules/@tensorflow/tfjs')));
    const megabytes = Number.parseInt(run(folder, 'du', '-sk', 'node_modules').stdout, 10) * 1.024e-3;
    assert.ok(megabytes < 200, `It takes ${megabytes} MB.`);
  },
  'a TypeScript program checks against the shipped types': (folder) =>
    node(folder, compiler, '--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022', 'consumer.mts'),
  "beside tfjs, the host's backend and listeners stay as they were": (folder) => {
    run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', `@tensorflow/tfjs@${peer}`);
    assert.deepEqual(node(folder, 'host.mjs'), silence);
  },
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
