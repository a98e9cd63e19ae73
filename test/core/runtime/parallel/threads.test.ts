import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
// Workers load compiled files, so these tests run on the build.
import * as p from '../../../../dist/index.js';
import { randomRows } from '../../../support/numbers.js';

const rows = randomRows(61, 37, 1).map((row) => row.map((value) => (value < 0.5 ? 0 : value)));
const dense = p.asMatrix(rows);
const inputs = { dense, sparse: p.SparseMatrix.fromDense(dense) };

const X = p.data('X', ['n', 'm'], { nonnegative: true });
const W = p.variable('W', ['n', 'k'], p.nonnegative());
const H = p.variable('H', ['k', 'm'], p.nonnegative());
const scope = {
  X,
  W,
  H,
  F: p.variable('F', ['k', 'm']),
  T: p.variable('T', ['n', 'k'], p.simplex('rows')),
  A: p.graph('A', 'n'),
};
const planOf = (text, solver) => p.compile(p.minimize(p.formula(text, scope)), { solver });

describe.each(Object.keys(inputs))('on %s data, 2 and 3 threads give the fit of one', (kind) => {
  test.each([
    ['sumSquares(X - W*H)', 'hals'],
    ['sumSquares(X - W*H)', 'admm'],
    ['kl(X, W*H)', 'auto'],
    ['sumSquares(X - W*H) + smoothness(W, A)', 'multiplicative'],
    ['l21(X - W*H, "rows")', 'multiplicative'],
    ['sumSquares(X - T*F)', 'auto'],
    ['l1(X - W*H)', 'auto'],
  ])('%s under %s', async (text, solver) => {
    const values = { X: inputs[kind], k: 3, ...(text.includes('A') && { A: p.knnGraph(rows) }) };
    const [one, ...others] = await Promise.all(
      [1, 2, 3].map((threads) => planOf(text, solver).fit(values, { threads, backend: 'float64', maxIterations: 6 })),
    );
    for (const other of others) {
      expect(other.objective).toBeNear(one.objective, 1e-9);
      for (const name of Object.keys(one.factors)) expect(other.factors[name]).toBeNear(one.factors[name], 1e-7);
    }
  });
});

test('a sweep that threads divide, and sums larger than one round of the exchange, give the fit of one thread', async () => {
  const X = p.SparseMatrix.fromTriplets(
    9000,
    9000,
    ...[7, 11].map((step) => Array.from({ length: 40_000 }, (_, at) => Math.floor(at * step ** 0.5 * 977) % 9000)),
    new Float64Array(40_000).fill(1),
  );
  const [one, two] = await Promise.all(
    [1, 2].map((threads) =>
      planOf('sumSquares(X - W*H)', 'auto').fit({ X, k: 32 }, { threads, backend: 'float64', maxIterations: 1 }),
    ),
  );
  expect(two.objective).toBeNear(one.objective, 1e-9);
  for (const name of ['W', 'H']) expect(two.factors[name].data).toBeNear(one.factors[name].data, 1e-7);
});

test('one sparse matrix may be given as two data that are cut differently', async () => {
  const [one, two] = await Promise.all(
    [1, 2].map((threads) => p.qnmf({ rank: 3 }).fit(inputs.sparse, { threads, backend: 'float64', maxIterations: 3 })),
  );
  expect(two.codes).toBeNear(one.codes, 1e-9);
});

const plain = planOf('sumSquares(X - W*H)', 'auto');
const threaded = (more) => plain.fit({ X: dense, k: 3 }, { threads: 2, maxIterations: 20, ...more });

test('a seed and a thread count repeat exactly, in sums of another order than one thread has', async () => {
  const [first, second, single] = [await threaded(), await threaded(), await threaded({ threads: 1 })];
  expect(second.factors).toEqual(first.factors);
  expect(single.factors).not.toEqual(first.factors);
  expect(single.objective).toBeNear(first.objective, 1e-4);
});

test('the pool survives a failed and an aborted fit', async () => {
  const before = await threaded();
  const fail = () => {
    throw new Error('from the callback');
  };
  await expect(threaded({ onProgress: fail })).rejects.toThrow('from the callback');
  const controller = new AbortController();
  expect((await threaded({ signal: controller.signal, onProgress: () => controller.abort() })).stopReason).toBe(
    'aborted',
  );
  expect((await threaded()).factors).toEqual(before.factors);
});

test('the pool does not keep the process alive, and prints nothing', () => {
  const script = `const { nmf } = await import(${JSON.stringify(new URL('../../../../dist/index.js', import.meta.url))});
    console.log((await nmf({ rank: 1 }).fit([[1, 2], [3, 4], [5, 7]], { threads: 2 })).stopReason);`;
  expect(
    execFileSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8', timeout: 60_000 }),
  ).toBe('converged\n');
});

test('a bad number of threads is named', () =>
  expect(threaded({ threads: 0 })).rejects.toThrow(/threads must be a whole number/));
