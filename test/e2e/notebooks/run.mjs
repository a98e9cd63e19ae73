// Executes the notebooks headless with Deno's kernel. With --write, it stores their new outputs in docs/notebooks.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import katex from 'katex';
import { checkKernel, claims, kernelCells } from './checks.mjs';

const root = fileURLToPath(new URL('../../..', import.meta.url));
const folder = join(root, 'docs/notebooks');
const { values: options, positionals: wanted } = parseArgs({
  options: { write: { type: 'boolean' } },
  allowPositionals: true,
});

/** Registers the kernel in `home`, and returns an environment in which Jupyter and Deno write nowhere else. */
function registerKernel(home) {
  const argv = [join(root, 'node_modules/.bin/deno'), 'jupyter', '--kernel', '--conn', '{connection_file}'];
  mkdirSync(join(home, 'kernels/deno'), { recursive: true });
  writeFileSync(
    join(home, 'kernels/deno/kernel.json'),
    JSON.stringify({ argv, display_name: 'Deno', language: 'typescript' }),
  );
  const places = ['JUPYTER_PATH', 'JUPYTER_DATA_DIR', 'JUPYTER_CONFIG_DIR', 'IPYTHONDIR', 'DENO_DIR'];
  const here = fileURLToPath(new URL('.', import.meta.url));
  const own = { PYTHONPATH: here, PYTHONDONTWRITEBYTECODE: '1', DENO_NO_UPDATE_CHECK: '1' };
  return { ...process.env, ...Object.fromEntries(places.map((name) => [name, home])), ...own };
}

function execute(notebook, env) {
  const settings = ['--ExecutePreprocessor.timeout=300', '--ExecutePreprocessor.record_timing=False'];
  const { status, stdout, stderr, error } = spawnSync(
    'jupyter-nbconvert',
    ['--stdin', '--stdout', '--to=notebook', '--Exporter.preprocessors=late_outputs.Execute', ...settings],
    { cwd: folder, env, input: JSON.stringify(notebook), encoding: 'utf8', maxBuffer: 1e8, timeout: 600_000 },
  );
  if (error?.code === 'ENOENT') throw new Error('jupyter-nbconvert is missing. Run `apt install jupyter-nbconvert`.');
  if (status !== 0) throw new Error(`${error ?? ''}${stderr.split('CellExecutionError: ').at(-1).slice(-3000)}`);
  return JSON.parse(stdout);
}

const codeCell = (source, at) => ({
  cell_type: 'code',
  id: `check-${at}`,
  metadata: {},
  execution_count: null,
  outputs: [],
  source,
});

/** What a cell shows, as the text of each media type. */
const shownBy = ({ outputs = [] }) =>
  outputs.map(({ data, name, text }) =>
    Object.fromEntries(
      Object.entries(data ?? { [name]: text }).map(([type, lines]) => [type, [lines].flat().join('')]),
    ),
  );

function checkNotebook(name, env) {
  const notebook = JSON.parse(readFileSync(join(folder, name), 'utf8'));
  const asked = claims[name].map((claim, at) => codeCell(`String(${claim})`, at));
  const done = execute({ ...notebook, cells: [...notebook.cells, ...asked] }, env);
  const answers = done.cells.splice(notebook.cells.length).map((cell) => shownBy(cell).at(-1)['text/plain']);
  const shown = done.cells.flatMap(shownBy);
  const all = (type) => shown.flatMap((bundle) => bundle[type] ?? []);
  // A bar of progress leaves an empty output, and only on a slow machine.
  for (const cell of done.cells)
    cell.outputs &&= cell.outputs.filter(({ data }) => String(data?.['text/plain']) !== '');
  // The HTML of a plot holds the same picture.
  for (const { data } of done.cells.flatMap(({ outputs = [] }) => outputs)) delete data?.['image/svg+xml'];
  if (options.write) writeFileSync(join(folder, name), `${JSON.stringify(done, null, 1)}\n`);
  assert.deepEqual(all('stderr'), []);
  assert.ok(all('text/latex').length > 0, 'Nothing is typeset.');
  assert.ok(all('image/svg+xml').length > 0, 'Nothing is plotted.');
  for (const latex of all('text/latex'))
    katex.renderToString(latex.slice(2, -2), { displayMode: true, strict: 'error' });
  for (const html of all('text/html')) assert.match(html, /<img /);
  for (const [at, claim] of claims[name].entries()) assert.match(answers[at], /"true"/, `Untrue: ${claim}`);
}

const kernelspec = { name: 'deno', display_name: 'Deno', language: 'typescript' };
const kernelNotebook = { nbformat: 4, nbformat_minor: 5, metadata: { kernelspec }, cells: kernelCells.map(codeCell) };
const notebooks = readdirSync(folder).filter((name) => name.endsWith('.ipynb'));
const checks = [
  ...notebooks.map((name) => [name, (env) => checkNotebook(name, env)]),
  ['kernel: progress, threads and names', (env) => checkKernel(execute(kernelNotebook, env).cells.map(shownBy))],
].filter(([name]) => wanted.length === 0 || wanted.some((part) => name.includes(part)));
assert.ok(checks.length > 0, `No notebook's name holds ${wanted.join(' or ')}.`);

const home = mkdtempSync(join(tmpdir(), 'partwise-notebooks-'));
let failed = 0;
try {
  const env = registerKernel(home);
  for (const [name, check] of checks) {
    try {
      check(env);
      console.log(`ok    ${name}`);
    } catch (error) {
      console.log(`FAIL  ${name}\n${error.message}`);
      failed++;
    }
  }
} finally {
  rmSync(home, { recursive: true });
}
console.log(`\n${checks.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
