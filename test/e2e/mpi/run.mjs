// Runs the built package under Open MPI, and holds it against fits in one process.
import assert from 'node:assert/strict';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { mpi } from '../../../dist/core/runtime/parallel/mpi/index.js';
import { clusteringAccuracy, writeMatrix } from '../../../dist/index.js';
import { cases } from './cases.mjs';
import { planted } from './inputs.mjs';
import { mpirun } from './launch.mjs';
import { probes } from './probes.mjs';

const scratch = mkdtempSync(join(tmpdir(), 'partwise-mpi-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));
const launch = (ranks, name, ...args) => mpirun(ranks, new URL(name, import.meta.url), args, { yielding: true });

/** Returns the largest difference, as a share of the largest expected value. */
function assertClose(actual, expected, tolerance, what) {
  const [found, wanted] = [[actual].flat(2), [expected].flat(2)];
  assert.equal(found.length, wanted.length, `${what} has another size`);
  const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const gap = largest(wanted.map((value, at) => (found[at] ?? Number.NaN) - value)) / largest(wanted);
  assert.ok(gap <= tolerance, `${what} is off by ${gap}`);
  return gap;
}

const worst = { cells: 0, objective: 0 };

function compare({ problem, along, cells }, results, expected) {
  for (const result of results) {
    assert.equal(result.error, undefined);
    assert.deepEqual(result.history, results[0].history);
    assert.deepEqual(result.warnings, expected.warnings);
    assert.deepEqual([result.iterations, result.stopReason], [expected.iterations, expected.stopReason]);
  }
  assert.equal(
    new Set(results.map(({ stationarity }) => stationarity)).size,
    1,
    'the processes disagree on the stationarity',
  );
  if (cells) assertClose(results[0].stationarity, expected.stationarity, 1e-6, 'the stationarity');
  const gap = assertClose(results[0].objective, expected.objective, cells ? 1e-9 : 1e-3, 'the objective');
  worst.objective = Math.max(worst.objective, gap);
  if (expected.codes) {
    assertClose(
      results.flatMap(({ codes }) => codes),
      expected.codes,
      1e-3,
      'codes',
    );
    // Rounding decides among k-means runs that find the same clusters, and so how these are numbered.
    const labels = results.flatMap((result) => result.labels);
    assert.equal(clusteringAccuracy(expected.labels, labels), 1);
  }
  for (const { name, dims } of problem.variables) {
    const parts = results.map(({ factors }) => factors[name]);
    if (!dims.includes(along)) for (const part of parts) assert.deepEqual(part, parts[0]);
    const joined = [parts.flat(), parts[0].map((_, i) => parts.flatMap((part) => part[i]))][dims.indexOf(along)];
    if (cells) worst.cells = Math.max(worst.cells, assertClose(joined ?? parts[0], expected.factors[name], 1e-9, name));
  }
}

const references = new Map();
for (const ranks of [1, 2, 4])
  describe(`a job of ${ranks}`, () => {
    let seen;
    before(async () => {
      const folder = mkdtempSync(join(scratch, 'job-'));
      const { code, output } = await launch(ranks, 'rank.mjs', folder);
      assert.equal(code, 0, output);
      seen = Array.from({ length: ranks }, (_, rank) => JSON.parse(readFileSync(join(folder, `${rank}.json`))));
    });
    const resultsOf = (name) => seen.map((results) => results[name]);
    for (const known of cases)
      test(`equals one process: ${known.name}`, async () => {
        if (!references.has(known)) references.set(known, await known.run());
        compare(known, resultsOf(known.name), references.get(known));
      });
    for (const { name, check } of ranks > 1 ? probes : []) test(name, () => check(resultsOf(name)));
  });

describe('a job of 2 in which one rank', () => {
  const job = (fate, file = fate) => launch(2, 'job.mjs', fate, join(scratch, file));
  const endings = ({ output }) => output.match(/^rank .*/gm)?.sort() ?? [];
  const fails = async (fate, message) => {
    const ended = await job(fate);
    assert.notEqual(ended.code, 0);
    assert.match(ended.output, message);
    assert.deepEqual(endings(ended), []);
  };
  test('has a bad cell ends with that message', () => fails('bad cell', /On rank 1 of 2: X has -1 at row 0/));
  test('cannot read its file ends with that message', () => fails('unreadable', /Cannot read .*unreadable\.csv/));
  test('leaves early ends, and names it', () => fails('leaves', /Rank 1 has closed the communicator or ended/));
  let unbroken;
  for (const [fate, first] of Object.entries({ killed: 6, 'killed writing': 6, 'killed renaming': 11 }))
    test(`is ${fate} ends, and a rerun resumes from the last complete checkpoint`, async () => {
      unbroken ??= endings(await job('unbroken'));
      assert.equal(unbroken.length, 2);
      await fails(fate, /signal 9/);
      const rerun = await job('spared', fate);
      assert.equal(rerun.code, 0, rerun.output);
      assert.deepEqual(
        endings(rerun),
        unbroken.map((line) => line.replace('from 1 ', `from ${first} `)),
      );
    });
});

test("the manual's example prints what the manual says", async () => {
  const page = readFileSync(new URL('../../../docs/clusters.md', import.meta.url), 'utf8');
  const [, code, printed] = /```javascript\n(.*?)```.*?```text\n(.*?)```/s.exec(page);
  const folder = mkdtempSync(join(scratch, 'example-'));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(fileURLToPath(new URL('../../..', import.meta.url)), join(folder, 'node_modules/partwise'));
  writeFileSync(join(folder, 'fit.mjs'), code);
  await writeMatrix(join(folder, 'counts.npy'), planted(1000, 200, 1));
  const { code: status, output } = await mpirun(4, pathToFileURL(join(folder, 'fit.mjs')), [], { cwd: folder });
  assert.equal(status, 0, output);
  assert.equal(output.replaceAll('\r', ''), printed);
});

test('a second start of MPI is refused, and the process lives on', async () => {
  const { code, output } = await launch(1, 'twice.mjs');
  assert.equal(code, 0, output);
  assert.match(output, /backend MPI was already started/);
});

describe('the error says what to install', () => {
  test('without Open MPI', () =>
    assert.rejects(mpi({ library: join(scratch, 'libmpi.so') }), {
      code: 'backend',
      message: /apt install openmpi-bin/,
    }));
  test('without koffi', async () => {
    cpSync(new URL('../../../dist', import.meta.url), join(scratch, 'dist'), { recursive: true });
    writeFileSync(join(scratch, 'package.json'), '{ "type": "module" }');
    const bare = await import(pathToFileURL(join(scratch, 'dist/core/runtime/parallel/mpi/index.js')));
    await assert.rejects(bare.mpi(), { code: 'backend', message: /npm install koffi/ });
  });
});

after(() =>
  console.log(
    `Largest relative gaps to one process: ${worst.cells.toPrecision(2)} in factors under multiplicative steps, ${worst.objective.toPrecision(2)} in an objective`,
  ),
);
