import { Matrix } from 'ml-matrix';
import { expect, test, vi } from 'vitest';
// Workers load compiled files, so these tests run on the build.
import * as p from '../../../dist/index.js';
import { randomRows } from '../../support/numbers.js';

const rows = randomRows(20, 12, 1);
const X = p.data('X', ['n', 'm'], { nonnegative: true });
const W = p.variable('W', ['n', 'k'], p.nonnegative());
const H = p.variable('H', ['k', 'm'], p.nonnegative());
const residual = p.sumSquares(X.minus(W.matmul(H)));
const plan = p.compile(p.minimize(residual));
const fitPlain = (options) => plan.fit({ X: rows, k: 3 }, { restarts: 4, maxIterations: 5, ...options });

/** `here` counts the restarts that this thread ran. */
async function watched(run, options) {
  const [heard, spy] = [[], vi.spyOn(p.Plan.prototype, 'fit')];
  const result = await run({
    ...options,
    onProgress: ({ iteration, objective }) => heard.push([iteration, objective]),
  });
  const here = spy.mock.calls.filter(([, given]) => given.restarts === 1).length;
  spy.mockRestore();
  return { result, heard, here };
}

const B = p.variable(
  'B',
  ['k', 'm'],
  p.box(0, Infinity),
  p.fixedEntries(p.SparseMatrix.fromTriplets(3, 12, [0], [1], [1]), 0),
);
const constrained = p.compile(p.minimize(p.kl(X, W.matmul(B)), p.l1(W).times(p.parameter('rate', 1))), {
  order: ['B', 'W'],
});
const named = new p.DenseMatrix(20, 12, Float64Array.from(rows.flat()), { rowNames: rows.map((_, i) => `s${i}`) });

test.each([
  ['a plan', fitPlain],
  ['float64', (options) => fitPlain({ ...options, backend: 'float64' })],
  [
    'sparse data, fixed cells, a parameter and a partial start',
    (options) =>
      constrained.fit(
        { X: p.SparseMatrix.fromDense(named), rate: 0.1 },
        { ...options, init: { W: new Matrix(randomRows(20, 3, 2)) } },
      ),
  ],
  ['a model with its own start', (options) => p.gnmf({ rank: 3, lambda: 0.1 }).fit(named, options)],
])('%s: the result and the progress are those of one thread', async (_, run) => {
  const options = { restarts: 2, maxIterations: 5 };
  const winners = new Set();
  // The second restart is the worker's, and must win for some seed.
  for (let seed = 0; winners.size < 2; seed++) {
    const [alone, together] = [
      await watched(run, { ...options, seed, threads: 1 }),
      await watched(run, { ...options, seed, threads: 2 }),
    ];
    expect({ ...together.result }).toEqual({ ...alone.result });
    expect(await p.encodeFit(together.result, { data: true })).toEqual(await p.encodeFit(alone.result, { data: true }));
    expect([together.heard, together.here]).toEqual([alone.heard, 1]);
    winners.add(alone.result.history[1].objective === alone.heard[0][1]);
    expect(seed).toBeLessThan(20);
  }
});

test('more restarts than threads keep their order', async () => {
  const [alone, together] = [
    await watched(fitPlain, { restarts: 9, threads: 1 }),
    await watched(fitPlain, { restarts: 9, threads: 2 }),
  ];
  expect([{ ...together.result }, together.heard]).toEqual([{ ...alone.result }, alone.heard]);
});

test("a problem with the user's own atom runs in turn", async () => {
  const quartic = p.defineAtom({ name: 'l1', formula: (e) => p.sum(e.pow(4)) });
  const own = p.compile(p.minimize(residual, quartic(W)));
  const run = (options) =>
    own.fit({ X: rows, k: 3 }, { restarts: 2, maxIterations: 3, backend: 'float64', ...options });
  const { result, heard } = await watched(run, { threads: 2 });
  expect(heard.map(([iteration]) => iteration)).toEqual([1, 2, 3, 1, 2, 3]);
  expect(result.objective).toBeNear((await run({ threads: 1 })).objective, 1e-10);
});

const endless = { restarts: 50, threads: 2, maxIterations: 1e9, tolerance: 0 };

test('a signal ends the restarts on all threads, also one that was aborted before', async () => {
  const controller = new AbortController();
  const onProgress = ({ iteration }) => iteration === 3 && controller.abort();
  const fit = await fitPlain({ ...endless, signal: controller.signal, onProgress });
  expect([fit.stopReason, fit.objective < fit.history[0].objective || fit.iterations === 0]).toEqual(['aborted', true]);
  expect(await fitPlain({ ...endless, signal: controller.signal })).toMatchObject({
    stopReason: 'aborted',
    iterations: 0,
  });
});

test('an error of the listener ends them too', async () => {
  const error = new Error('enough');
  await expect(
    fitPlain({
      ...endless,
      onProgress: () => {
        throw error;
      },
    }),
  ).rejects.toBe(error);
});

test('the error of a restart is the one that one thread raises', async () => {
  const falling = p.compile(p.minimize(residual.minus(p.sum(W.pow(4)))));
  const [alone, together] = await Promise.all(
    [1, 2].map((threads) => falling.fit({ X: rows, k: 3 }, { restarts: 3, threads }).catch((error) => error)),
  );
  expect(together).toBeInstanceOf(p.DivergenceError);
  expect([together.message, together.factors]).toEqual([alone.message, alone.factors]);
  await expect(plan.fit({ X: rows, rank: 3 }, { restarts: 3, threads: 2 })).rejects.toThrow(/named 'rank'/);
});
