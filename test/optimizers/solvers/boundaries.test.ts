import { describe, expect, test } from 'vitest';
import * as p from '../../../index.js';
import { randomRows } from '../../support/numbers.js';
import { build, map, matmul, zip } from '../../support/twin.js';
import { H, solve, W, X } from '../support.js';

const A = p.variable('A', ['n', 'm'], p.nonnegative());
const entropy = (V) => p.sum(V.times(p.log(V)));
const sparseFactor = (rows, columns, seed) =>
  zip(randomRows(rows, columns, seed), randomRows(rows, columns, seed + 50), (value, draw) => (draw < 0.3 ? 0 : value));
const noisy = (seed) =>
  zip(
    matmul(sparseFactor(30, 4, seed), sparseFactor(4, 20, seed + 1)),
    randomRows(30, 20, seed + 2),
    (y, e) => y + 0.02 * e + 1e-3,
  );

describe.each([0, 1, 2])('from seed %i', (seed) => {
  test('an entropy penalty reaches the root of its derivative', async () => {
    const signed = p.data('X', ['n', 'm']);
    const fit = await solve([p.sumSquares(signed.minus(A)), entropy(A)], { X: [[-2, 1, 5]] }, { seed });
    const derivatives = [-2, 1, 5].map(
      (x, j) => 2 * (fit.factors.A.get(0, j) - x) + Math.log(fit.factors.A.get(0, j)) + 1,
    );
    expect(Math.max(...derivatives.map(Math.abs))).toBeLessThan(0.01);
    expect([fit.stopReason, fit.objective.toFixed(3)]).toEqual(['converged', '10.345']);
  });

  test('kl(A, X) ends at X, over five orders of magnitude', async () => {
    const fit = await solve(p.kl(A, X), { X: [[0.001, 1, 100]] }, { seed });
    expect(zip(fit.factors.A.to2DArray(), [[0.001, 1, 100]], (a, x) => a / x)).toBeNear([[1, 1, 1]], 0.01);
    expect(fit.stopReason).toBe('converged');
  });

  test('a root beside total variation does not blow ADMM up', async () => {
    const terms = [p.sumSquares(X.minus(A)), p.sum(p.sqrt(A)).times(0.1), p.totalVariation(A, 'rows').times(0.1)];
    const fit = await solve(terms, { X: [[0, 0, 1, 1, 0, 2]] }, { seed });
    expect(fit.objective).toBeLessThan(0.73);
    expect(Math.max(...fit.history.map(({ objective }) => objective))).toBe(fit.history[0].objective);
  });
});

const [V, G] = [p.variable('V', ['n', 'l'], p.nonnegative()), p.variable('G', ['l', 'k'], p.nonnegative())];
const spectra = () => {
  const endmembers = build(40, 3, (i, j) => 0.1 + Math.exp(-((i - 8 - 12 * j) ** 2) / 60));
  const shares = map(randomRows(3, 256, 4), (value) => value ** 3);
  return matmul(
    endmembers,
    build(3, 256, (i, j) => shares[i][j] / (shares[0][j] + shares[1][j] + shares[2][j])),
  );
};

test.each([
  ['reversed KL', [p.kl(W.matmul(H), X)], { X: noisy(1), k: 4 }],
  ['an entropy penalty', [p.sumSquares(X.minus(W.matmul(H))), entropy(W).times(0.05)], { X: noisy(4), k: 4 }],
  ['deep KL', [p.kl(X, W.matmul(H)), p.kl(W, V.matmul(G))], { X: noisy(7), k: 4, l: 2 }],
  [
    'L½ unmixing',
    [
      p.sumSquares(X.minus(W.matmul(H))).times(0.5),
      p.sumSquares(p.columnSums(H).minus(1)).times(12.5),
      p.sum(p.sqrt(H)).times(0.02),
    ],
    { X: spectra(), k: 3 },
  ],
])("under %s, 'auto' ends as low as multiplicative steps from the same start", async (_, terms, values) => {
  const [auto, multiplicative] = [await solve(terms, values), await solve(terms, values, { solver: 'multiplicative' })];
  expect(auto.history[0].objective).toBeNear(multiplicative.history[0].objective, 1e-6);
  expect(auto.objective).toBeLessThanOrEqual(multiplicative.objective);
});

test('a row norm of a nonnegative variable gives exact zeros, where the gradient allows them', async () => {
  const C = p.variable('C', ['m', 'm'], p.nonnegative());
  const data = noisy(10);
  const { factors } = await solve([p.sumSquares(X.minus(X.matmul(C))), p.l21(C, 'rows').times(3)], { X: data });
  const residual = zip(data, matmul(data, factors.C.to2DArray()), (x, y) => x - y);
  const descent = matmul(
    build(20, 30, (i, j) => 2 * data[j][i]),
    residual,
  );
  const zeroRows = descent.filter((_, i) => factors.C.row(i).every((value) => value === 0));
  expect(zeroRows.length).toBeGreaterThan(0);
  for (const row of zeroRows) expect(Math.hypot(...row.map((value) => Math.max(value, 0)))).toBeLessThanOrEqual(3.01);
});
