import { describe, expect, test } from 'vitest';
import { createRandom } from '../../../core/base/random.js';
import {
  atMostNonzero,
  compile,
  DenseMatrix,
  data,
  defineConstraint,
  exp,
  kl,
  log,
  logDet,
  minimize,
  nmf,
  nonnegative,
  orthonormal,
  readMatrix,
  SparseMatrix,
  sum,
  sumSquares,
  variable,
} from '../../../index.js';
import { hasShared, sharedPath } from '../../support/shared.js';

const total = (cells) => cells.reduce((a, b) => a + b, 0);
const build = (rows, columns, cell) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => cell(i, j)));
const transposed = (A) => build(A[0].length, A.length, (i, j) => A[j][i]);
const product = (A, B) => build(A.length, B[0].length, (i, j) => total(A[i].map((value, k) => value * B[k][j])));
const cosine = (a, b) => total(a.map((value, i) => value * b[i])) / Math.hypot(...a) / Math.hypot(...b);
const withSum = (wanted, row) => row.map((value) => (wanted * value) / total(row));
const supportOf = (row) => [...row.keys()].filter((j) => row[j] !== 0);
const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);

const X = data('X', ['n', 'm'], { nonnegative: true });
const W = variable('W', ['n', 'k'], nonnegative());
const H = variable('H', ['k', 'm'], nonnegative());

describe('a start on uneven data', () => {
  /** 30 samples of about 1000 counts from three components, and one of 10⁷ from a fourth. */
  function counts(seed) {
    const random = createRandom(seed, 77);
    const components = build(4, 40, () => random.uniform() ** 4).map((row) => withSum(1, row));
    const light = build(30, 4, (_, k) => (k < 3 ? random.uniform() ** 2 : 0)).map((row) => withSum(1000, row));
    const cells = product([...light, [0, 0, 0, 1e7]], components).map((row) =>
      row.map((mean) => Math.max(0, Math.round(mean + Math.sqrt(mean) * random.normal()))),
    );
    return { components, cells };
  }
  const sparse = (cells) => SparseMatrix.fromDense(DenseMatrix.from(31, 40, (i, j) => cells[i][j]));

  test.each([
    ['a heavy row', 'kl', (cells) => cells],
    ['a heavy column', 'kl', transposed],
    ['sparse data', 'kl', sparse],
    // At zeros β < 1 has local minima of its own, on even data too.
    ['β = 0.5', 0.5, (cells) => cells.map((row) => row.map((count) => count + 1))],
  ])('finds every component: %s', async (_, loss, form) => {
    const model = nmf({ rank: 4, loss });
    for (const seed of seeds(8)) {
      const { components, cells } = counts(seed);
      const fit = await model.fit(form(cells), { seed, maxIterations: 200 });
      const found = (form === transposed ? fit.codes.transpose() : fit.components).to2DArray();
      for (const planted of components)
        expect(Math.max(...found.map((row) => cosine(row, planted))), `seed ${seed}`).toBeGreaterThan(0.95);
    }
  });

  test('follows the units of the data', async () => {
    const { cells } = counts(0);
    const model = nmf({ rank: 4, loss: 'kl' });
    const startOf = async (unit) =>
      (
        await model.fit(
          build(31, 40, (i, j) => unit * cells[i][j]),
          { maxIterations: 0, backend: 'float64' },
        )
      ).objective;
    expect((await startOf(2 ** -10)) / (await startOf(1))).toBeCloseTo(2 ** -10, 8);
  });

  test('is the plain random start where lines are even', async () => {
    const plan = compile(minimize(kl(X, W.matmul(H))));
    const values = { X: counts(0).cells.slice(0, 30), k: 3 };
    const plain = await plan.fit(values, { maxIterations: 0, init: {} });
    expect((await plan.fit(values, { maxIterations: 0 })).factors).toEqual(plain.factors);
  });
});

describe('a start on a nonconvex set', () => {
  const codes = variable('W', ['n', 'k'], nonnegative(), atMostNonzero(3, 'rows'));
  const D = data('D', ['k', 'm'], { nonnegative: true });
  const losses = { sumSquares: sumSquares(X.minus(codes.matmul(D))), kl: kl(X, codes.matmul(D)) };
  const mixture = (dictionary, chosen) =>
    product(
      [[1000, 3000, 2000]],
      chosen.map((row) => dictionary[row]),
    );
  const random = createRandom(1);
  const dictionary = build(30, 60, () => 0.1 + random.uniform() ** 3).map((row) => withSum(1, row));
  const values = { X: mixture(dictionary, [2, 11, 23]), D: dictionary };

  test.each(Object.keys(losses))('finds the planted atoms of a dictionary under %s', async (loss) => {
    const plan = compile(minimize(losses[loss]));
    for (const seed of seeds(4))
      expect(supportOf((await plan.fit(values, { seed })).factors.W.row(0))).toEqual([2, 11, 23]);
  });

  test.skipIf(!hasShared).each(Object.keys(losses))('finds SBS1, SBS3 and SBS5 under %s', async (loss) => {
    const signatures = (await readMatrix(sharedPath('applied/cosmic_v3.2_sbs_grch37.txt'))).transpose();
    const chosen = ['SBS1', 'SBS3', 'SBS5'].map((name) => signatures.rowNames.indexOf(name));
    const plan = compile(minimize(losses[loss]));
    for (const seed of seeds(4)) {
      const fit = await plan.fit({ X: mixture(signatures.to2DArray(), chosen), D: signatures }, { seed });
      expect(supportOf(fit.factors.W.row(0))).toEqual(chosen);
    }
  });

  test("finds the planted point of a user's own set", async () => {
    const binary = defineConstraint('binary', () => ({
      bounds: [0, 1],
      project: ({ rows, columns, data }) => ({ rows, columns, data: data.map((cell) => Number(cell > 0.5)) }),
    }));
    const planted = build(5, 30, (i, k) => Number((i + k * k) % 3 === 0));
    const plan = compile(minimize(sumSquares(X.minus(variable('W', ['n', 'k'], binary()).matmul(D)))));
    const fit = await plan.fit({ X: product(planted, dictionary), D: dictionary });
    expect(fit.factors.W.to2DArray()).toEqual(planted);
  });

  test('serves transform', async () => {
    const plan = compile(minimize(sumSquares(X.minus(codes.matmul(H)))));
    const fit = await plan.fit({ X: values.X, k: 30 }, { init: { H: dictionary }, maxIterations: 0 });
    expect(supportOf((await fit.transform({ X: values.X }, { along: 'n' })).factors.W.row(0))).toEqual([2, 11, 23]);
  });

  test('is what maxIterations: 0 returns, differs by seed, and hears the signal', async () => {
    const plan = compile(minimize(losses.sumSquares));
    const start = await plan.fit(values, { maxIterations: 0 });
    expect(start.iterations).toBe(0);
    expect((await plan.fit(values)).history[0].objective / start.objective).toBeCloseTo(1, 4);
    expect((await plan.fit(values, { maxIterations: 0, seed: 1 })).factors).not.toEqual(start.factors);
    const aborted = await plan.fit(values, { signal: AbortSignal.abort() });
    expect([aborted.stopReason, supportOf(aborted.factors.W.row(0)).length]).toEqual(['aborted', 3]);
    expect(aborted.objective).toBeGreaterThan(start.objective);
  });
});

describe("the library's own start is not refused", () => {
  const random = createRandom(2);
  const cells = build(12, 9, () => 0.5 + random.uniform());
  const sparseW = (count, axis) => variable('W', ['n', 'k'], nonnegative(), atMostNonzero(count, axis));
  const sparseH = variable('H', ['k', 'm'], nonnegative(), atMostNonzero(1, 'columns'));
  const orthogonal = variable('W', ['n', 'k'], nonnegative(), orthonormal());
  const [A, B, S] = [variable('A', ['n', 'm']), variable('B', ['n', 'm']), variable('S', ['m', 'm'])];
  const near = sumSquares(X.minus(A));
  const large = build(12, 9, (i, j) => 1e4 * cells[i][j]);

  test.each([
    ['supports that must cover every row', kl(X, sparseW(4, 'columns').matmul(H)), { X: cells, k: 3 }],
    ['two sparse factors', kl(X, sparseW(1, 'rows').matmul(sparseH)), { X: cells, k: 3 }],
    [
      'an orthonormal and a sparse factor',
      kl(X, orthogonal.matmul(variable('H', ['k', 'm'], nonnegative(), atMostNonzero(9, 'rows')))),
      { X: cells, k: 3 },
    ],
    ['exp that overflows', sumSquares(X.minus(exp(X.matmul(S)))), { X: large }],
    ['the log of a signed variable', near.minus(sum(log(A))), { X: cells }],
    ['a domain far from the origin', near.minus(sum(log(A.minus(50)))), { X: cells }],
    [
      'domains on both sides',
      near
        .plus(sumSquares(B))
        .minus(sum(log(A)))
        .minus(sum(log(B.times(-1)))),
      { X: cells },
    ],
    ['logDet of a signed matrix', sumSquares(X.matmul(S)).minus(logDet(S)), { X: cells }],
  ])('%s', async (_, objective, values) => {
    const plan = compile(minimize(objective));
    for (const seed of seeds(4)) {
      const fit = await plan.fit(values, { seed, maxIterations: 0 });
      expect(Math.abs(fit.objective)).toBeLessThan(1e12);
      expect(fit.warnings.join()).not.toMatch(/misses/);
    }
  });

  test('codes whose few atoms must cover the features of each sample', async () => {
    const D = data('D', ['k', 'm'], { nonnegative: true });
    const atoms = build(4, 8, (k, j) => Number(j >> 1 === k));
    const samples = build(40, 8, (i, j) => atoms[(i * i + (i >> 2)) % 4][j]);
    const plan = compile(minimize(kl(X, sparseW(1, 'rows').matmul(D))), { solver: 'gradient' });
    expect((await plan.fit({ X: samples, D: atoms }, { maxIterations: 0 })).objective).toBeLessThan(Infinity);
  });

  test("the zeros of 'nndsvd' are lifted, with a warning", async () => {
    const blocks = build(6, 6, (i, j) => (i >> 1 === j >> 1 ? 1 + i : 0));
    const fit = await nmf({ rank: 2, loss: 'kl' }).fit(blocks, { init: 'nndsvd', maxIterations: 5 });
    expect(fit.objective).toBeLessThan(Infinity);
    expect(fit.warnings.join()).toMatch(/not finite at the start 'nndsvd'/);
  });

  test('a projection that fails from the first draw', async () => {
    // Its fixed points are the nonnegative matrices, but it never reaches them from any other.
    const fragile = defineConstraint('fragile', () => ({
      project: ({ rows, columns, data }) => ({ rows, columns, data: data.map((cell) => (cell < 0 ? 2 * cell : cell)) }),
    }));
    const plan = compile(minimize(sumSquares(X.minus(variable('A', ['n', 'm'], fragile()))), sumSquares(B)));
    expect(Math.min(...(await plan.fit({ X: cells }, { maxIterations: 0 })).factors.A.data)).toBeGreaterThan(0);
  });

  test('unless there is none, while a given start is refused as it is', async () => {
    const plan = compile(minimize(kl(X, sparseW(2, 'columns').matmul(H))));
    await expect(plan.fit({ X: cells, k: 3 })).rejects.toThrow(/no feasible start was found at which it is finite/);
    const init = { W: build(12, 3, () => 0) };
    await expect(compile(minimize(kl(X, W.matmul(H)))).fit({ X: cells }, { init })).rejects.toThrow(
      /at the start\. Give a start/,
    );
  });
});
