// Features as they meet each other.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import * as p from '../../../index.js';
import { randomRows } from '../../support/numbers.js';
import { frobenius, H, productOf, refusal, rowsOf, solve, W, X } from '../support.js';

const rows = randomRows(9, 6, 1);
const named = (cells, columnNames = [...'abcdef']) => ({ ...p.asMatrix(cells), columnNames });
const reversed = (cells) =>
  named(
    cells.map((row) => row.toReversed()),
    [...'fedcba'],
  );
const quick = { maxIterations: 4, tolerance: 0, backend: 'float64' };
const reloaded = async (fit) => p.loadFit(await p.encodeFit(fit));
const folder = mkdtempSync(join(tmpdir(), 'partwise-'));
afterAll(() => rmSync(folder, { recursive: true }));

describe('sparse data with missing values', () => {
  const isKnown = (i, j) => (i + 2 * j) % 5 > 1;
  // Of the unknown cells, half are absent and half are stored as NaN.
  const ratings = p.SparseMatrix.fromDense(
    p.DenseMatrix.from(9, 6, (i, j) => (isKnown(i, j) ? rows[i][j] : (i + 2 * j) % 5 === 0 ? 0 : Number.NaN)),
  );

  test.each([
    ['frobenius', (x, y) => (x - y) ** 2],
    ['kl', (x, y) => x * Math.log(x / y) - x + y],
    ['itakura-saito', (x, y) => x / y - Math.log(x / y) - 1],
  ])('a stored NaN is unobserved under %s', async (loss, ofCell) => {
    const fit = await p.nmf({ rank: 2, loss, missing: true }).fit(ratings, quick);
    const losses = productOf(fit).flatMap((row, i) => row.map((y, j) => (isKnown(i, j) ? ofCell(rows[i][j], y) : 0)));
    expect(fit.objective).toBeNear(
      losses.reduce((a, b) => a + b),
      1e-9,
    );
  });

  test('a quotient whose numerator reads the model too gives the fit of dense data', async () => {
    const term = p.sumSquares(
      p.log(p.data('Y', ['n', 'm'], { nonnegative: true, missing: true })).minus(p.log(W.matmul(H))),
    );
    const incomplete = rows.map((row, i) => row.map((value, j) => (isKnown(i, j) ? value : Number.NaN)));
    const [sparse, dense] = [
      await solve(term, { Y: ratings, k: 2 }, quick),
      await solve(term, { Y: incomplete, k: 2 }, quick),
    ];
    expect(sparse.objective).toBeNear(dense.objective, 1e-9);
  });

  test('held-out cells are not fitted as zeros', async () => {
    const product = p.DenseMatrix.from(9, 6, (i, j) => (i + 1) * (j + 1));
    const options = { ranks: [1], backend: 'float64', maxIterations: 100 };
    const { scores } = await p.selectRank(
      p.nmf({ rank: 1, missing: true }),
      p.SparseMatrix.fromDense(product),
      options,
    );
    expect(scores[0].error).toBeLessThan(1e-4);
  });

  test('an absent cell of a vector is unobserved', async () => {
    const y = p.SparseMatrix.fromTriplets(3, 1, [0, 2], [0, 0], [2, 4]);
    expect(await p.evaluate(p.sumSquares(p.data('y', ['n', 1], { missing: true }).minus(3)), { y })).toBeNear(2, 1e-12);
  });
});

describe('cells of weight 0', () => {
  test('leave symmetric data symmetric', async () => {
    const S = p.data('S', ['n', 'n'], { symmetric: true });
    const term = p.sumSquares(S.minus(W.matmul(W.T)), { weights: p.data('M', ['n', 'n'], { nonnegative: true }) });
    const values = { S: rowsOf('1 2; 2 4'), M: rowsOf('1 1; 0 1'), k: 1 };
    expect((await solve(term, values, { backend: 'float64' })).factors.W).toBeNear([[1], [2]], 1e-4);
  });

  test('leave missing cells missing', async () => {
    const Y = p.data('Y', ['n', 'm'], { nonnegative: true, missing: true });
    const values = { X: rowsOf('1 2; 2 0'), Y: rowsOf('1 1; 1 NaN'), k: 1 };
    const fit = await solve(p.sumSquares(X.times(Y).minus(W.matmul(H))), values, { backend: 'float64' });
    expect(productOf(fit)).toBeNear(rowsOf('1 2; 2 4'), 1e-3);
  });
});

test.each([
  ['kl', p.kl],
  ['itakuraSaito', p.itakuraSaito],
])('%s of a model from data skips its missing cells', async (_, divergence) => {
  const Y = p.data('Y', ['n', 'm'], { nonnegative: true, missing: true });
  const fit = await solve(divergence(W.matmul(H), Y), { Y: rowsOf('1 2; 2 NaN'), k: 1 }, { backend: 'float64' });
  expect(productOf(fit)).toBeNear(rowsOf('1 2; 2 4'), 1e-3);
});

test('the rank of a model with offsets is its one named free dimension', async () => {
  const plan = p.compile(p.minimize(p.sumSquares(X.minus(W.matmul(H)).minus(p.variable('b', ['n', 1])))));
  expect((await p.selectRank(plan, { X: rows }, { ...quick, ranks: [1], runs: 1 })).rank).toBe(1);
});

test('explain takes NaN under a weight of 0, as fit does', () => {
  const plan = p.compile(
    p.minimize(p.sumSquares(X.minus(W.matmul(H)), { weights: p.data('M', ['n', 'm'], { nonnegative: true }) })),
  );
  const values = { X: rows.map((row) => row.with(0, Number.NaN)), M: rows.map((row) => row.with(0, 0)), k: 2 };
  expect(plan.explain(values)).toMatch(/n = 9, m = 6/);
});

describe('names', () => {
  test('in another order are refused by evaluate and by joinRows', async () => {
    const { factors } = await solve(frobenius, { X: named(rows), k: 2 }, quick);
    await refusal(() => p.evaluate(frobenius, { X: reversed(rows), ...factors }), 'name', /columns of X.*columns of H/);
    await refusal(() => p.joinRows([named(rows), reversed(rows)]), 'name', /matrix 0.*matrix 1/);
  });

  test('must be as many as the lines', () =>
    refusal(() => solve(frobenius, { X: named(rows, ['a']), k: 2 }), 'shape', /6 columns.*columnNames/));

  test('are in the fitted order when a read-out sees new samples', async () => {
    const projecting = p.defineModel({
      name: 'projecting',
      options: {},
      declare: () => ({
        problem: p.minimize(frobenius),
        prepare: (samples) => ({ X: samples, k: 2 }),
        readOut: async ({ factors, values }) => ({
          codes: await p.evaluate(X.matmul(H.T), values),
          components: factors.H,
        }),
        transform: { along: 'n', values: (samples) => ({ X: samples }) },
      }),
    });
    const fit = await projecting().fit(named(rows), quick);
    expect((await fit.transform(reversed(rows), { ...quick, values: {} })).codes).toBeNear(fit.codes, 1e-12);
  });
});

describe('a stream with weights', () => {
  const M = p.data('M', ['n', 'm'], { nonnegative: true });
  const plan = p.compile(p.minimize(p.sumSquares(X.minus(W.matmul(H)), { weights: M })));
  const weights = randomRows(9, 6, 2).map((row, i) => row.with(i % 6, 0));
  const componentsOf = async (second) => {
    const blocks = [{ X: named(rows), M: weights }, second];
    return (await p.fitStream(plan, blocks, { values: { k: 2 }, maxIterations: 1, backend: 'float64' })).factors.H;
  };

  test.each([
    ['takes NaN under a weight of 0', { X: rows.map((row, i) => row.with(i % 6, Number.NaN)), M: weights }],
    ['moves unnamed weights with their named data', { X: reversed(rows), M: weights.map((row) => row.toReversed()) }],
  ])('%s', async (_, block) => {
    expect(await componentsOf(block)).toBeNear(await componentsOf({ X: rows, M: weights }), 1e-12);
  });
});

describe('an added term', () => {
  test("follows the model's parameter through a search", async () => {
    const model = p.sparseNmf({ rank: 2 });
    const variant = model.plus(p.sum(model.symbols.W).times(model.symbols.lambda).named('again'));
    const error = ({ terms }) => Math.abs(terms.again / terms.sparsity - 1);
    const { scores } = await p.searchParameters(variant, rows, { ...quick, grid: { lambda: [0.2, 0.5] }, error });
    for (const score of scores) expect(score.error).toBeLessThan(1e-9);
  });

  test("follows the model's variable to another number of views", async () => {
    const model = p.dmfMvc({ layers: [2], stageIterations: 1, neighbors: 2 });
    const fit = await model.plus(p.sum(model.symbols.alpha).named('one')).fit([rows, rows, rows], quick);
    expect([fit.factors.alpha.rows, fit.terms.one]).toBeNear([3, 1], 1e-9);
  });

  test('that multiplies the samples has held-out cells filled in', async () => {
    const model = p.nmf({ rank: 1 });
    const variant = model.plus(p.sumSquares(X.matmul(H.T).minus(W)));
    const found = await p.selectRank(variant, rows, { ...quick, ranks: [1], runs: 1 });
    expect(found.scores[0].error).toBeGreaterThan(0);
  });
});

test.each([[{ k: 2 }], [{ X: rows }]])('values that would void a selection are refused', (values) =>
  refusal(() => p.selectRank(p.nmf({ rank: 2 }), rows, { ranks: [1, 2], values }), 'option', /option values/),
);

describe('restarts', () => {
  test("differ where the model's default start is not random", async () => {
    const seen = new Set();
    const onProgress = ({ objective }) => seen.add(objective.toPrecision(6));
    await p.sparseNmf({ rank: 2 }).fit(rows, { ...quick, maxIterations: 1, restarts: 3, threads: 1, onProgress });
    expect(seen.size).toBe(3);
  });

  test.each([1, 2])('that are cut short say so, on %i threads', async (threads) => {
    const controller = new AbortController();
    let calls = 0;
    const onProgress = () => ++calls === 5 && controller.abort();
    const options = { ...quick, restarts: 4, threads, signal: controller.signal, onProgress };
    expect((await solve(frobenius, { X: rows, k: 2 }, options)).stopReason).toBe('aborted');
  });

  test('refuse a start that is neither a method nor matrices', () =>
    refusal(() => solve(frobenius, { X: rows, k: 2 }, { init: 5, restarts: 2 }), 'option', /init/));
});

test('a model that is aborted in an earlier stage leaves no checkpoint that its rerun would refuse', async () => {
  const [model, checkpoint] = [p.idrnmf({ rank: 2, stageIterations: 2 }), join(folder, 'staged')];
  await model.fit(rows, { ...quick, checkpoint, signal: AbortSignal.abort() });
  expect(existsSync(checkpoint)).toBe(false);
  expect((await model.fit(rows, { ...quick, checkpoint })).iterations).toBe(4);
});

describe('transform', () => {
  test('refuses another value for a frozen variable', async () => {
    const fit = await solve(frobenius, { X: rows, k: 2 }, quick);
    await refusal(() => fit.transform({ X: rows, H: rows.slice(0, 2) }, { along: 'n' }), 'name', /H is a variable/);
  });

  test.each([
    ['rows', 0],
    ['columns', 1],
  ])('warns of a simplex over the %s %i times', async (axis, count) => {
    const fit = await solve(
      p.sumSquares(X.minus(p.variable('W', ['n', 'k'], p.simplex(axis)).matmul(H))),
      { X: rows, k: 2 },
      quick,
    );
    const { warnings } = await fit.transform({ X: rows }, { ...quick, along: 'n' });
    expect(warnings.filter((warning) => warning.includes('ties the entries'))).toHaveLength(count);
  });

  test('by a formula does not pass the fitted samples off as the new ones', async () => {
    const fresh = await (await p.qnmfProjective({ rank: 2 }).fit(rows, quick)).transform(rows.slice(0, 2));
    for (const fit of [fresh, await reloaded(fresh)]) {
      expect((await fit.reconstruct()).rows).toBe(2);
      await refusal(() => fit.predict([0], [0], { data: 'X' }), 'unsupported', /by a formula/);
    }
  });
});
