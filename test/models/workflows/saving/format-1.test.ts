// The files in ./format-1 stand for those that users keep. They are never written again: a release that cannot open one is at fault.
import { readFileSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { vocabulary } from '../../../../core/compiler/syntax/vocabulary.js';
import * as p from '../../../../index.js';

const file = (name) => new URL(`format-1/${name}`, import.meta.url);
const total = (rows, change) => rows.flatMap((row, i) => row.map((x, j) => change(x, i, j))).reduce((a, b) => a + b);
const productOf = (W, H) => (i, j) => W.to2DArray()[i].reduce((sum, w, t) => sum + w * H.get(t, j), 0);

test('a model with an added term', async () => {
  const X = [
    [1, 0, 2],
    [2, 0, 4],
    [0, 3, 1],
    [1, 3, 3],
  ];
  const fit = await p.loadFit(file('model.npz'));
  const model = productOf(fit.codes, fit.components);
  expect(fit.terms.fit).toBeNear(
    total(X, (x, i, j) => (x - model(i, j)) ** 2),
    1e-8,
  );
  expect(fit.terms.ridge).toBeNear(
    total([...fit.codes.to2DArray(), ...fit.components.to2DArray()], (x) => 0.01 * x * x),
    1e-12,
  );
  expect([fit.codes.rowNames, fit.components.columnNames]).toEqual([
    ['a', 'b', 'c', 'd'],
    ['salt', 'flour', 'crème'],
  ]);
  expect([fit.history.length, fit.history.at(-1).objective, fit.stopReason]).toEqual([
    201,
    fit.objective,
    'maxIterations',
  ]);
  // The training samples get their codes again, which they would not under the parameter's default of 1.
  expect((await fit.transform(X, { tolerance: 1e-12 })).codes).toBeNear(fit.codes, 1e-4);
  const [a, b, c] = await fit.labels();
  expect([a === b, a === c]).toEqual([true, false]);
});

test("a transformed fit of a plan, with the user's definitions and every kind of value", async () => {
  const seen = [];
  const quartic = p.defineAtom({ name: 'quartic', formula: (e) => p.sum(e.pow(4)) });
  const capped = p.defineConstraint('capped', (...settings) => seen.push(settings) && { bounds: [0, 5], convex: true });
  const fit = await p.loadFit(file('plan.npz'), { definitions: [quartic, capped] });
  expect(seen).toEqual([[undefined, { $most: Float64Array.of(5), odd: [Number.NaN, -0, -Infinity, null] }]]);
  const { W, 'H/1': H } = fit.factors;
  const [X, model] = [
    [
      [1, 1, 2],
      [0, 3, 1],
    ],
    productOf(W, H),
  ];
  const objective = total(X, (x, i, j) => (x - model(i, j)) ** 2) + total(W.to2DArray(), (w) => 0.25 * w ** 4);
  expect(fit.objective).toBeNear(objective, 1e-10);
  expect([H.get(0, 1), Object.keys(fit.violations).length]).toEqual([0, 1]);
  expect(await fit.reconstruct()).toBeNear(p.DenseMatrix.from(2, 3, model), 1e-12);
  const again = await fit.transform({ X }, { along: 'n', backend: 'float64', maxIterations: 200 });
  expect(again.factors.W).toBeNear(W, 1e-3);
});

test('a fit of each model of the first catalogue', async () => {
  const files = Object.entries(unzipSync(readFileSync(file('catalogue.zip'))));
  expect(files.length).toBe(43);
  for (const [name, bytes] of files) {
    const fit = await p.loadFit(bytes);
    expect([`${fit.origin.model.name}.npz`, fit.codes.rows]).toEqual([name, 18]);
  }
});

test('every call that a file of this format can name is still known', () => {
  const names = `alphaDivergence betaDivergence cauchy gammaDivergence huber itakuraSaito kl l1 l21 laplacian logDet
    nuclear orthogonality renyiDivergence smoothness sumSquares totalVariation trace atMostNonzero box
    fixedEntries nonnegative orthonormal simplex unitNorm zeroDiagonal sum rowSums columnSums sqrt log
    log1p exp abs max min diag reshape slice kronecker squaredDistances matmul plus minus times over pow
    named data graph variable parameter neighborGraph identity observed ones T number objective`;
  expect(names.split(/\s+/).filter((name) => !vocabulary.has(name))).toEqual([]);
});
