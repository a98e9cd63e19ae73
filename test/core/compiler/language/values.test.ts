import * as tf from '@tensorflow/tfjs';
import { Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import * as p from '../../../../index.js';
import { backends, ring, sparseOf } from '../../../optimizers/support.js';
import { randomRows } from '../../../support/numbers.js';
import {
  build,
  kronecker,
  map,
  matmul,
  reshape,
  squaredDistances,
  sum,
  transpose,
  zip,
} from '../../../support/twin.js';

const [X, Y, M] = [1, 2, 3].map((seed) => randomRows(4, 3, seed, 0.2, 2));
const E = randomRows(4, 3, 4, -2, 2);
const Q = [
  [3, 1],
  [-1, 2],
];
const values = { X, Y, M, E, Q, A: ring(4) };
const scope = {
  ...Object.fromEntries([...'XYM'].map((name) => [name, p.data(name, ['n', 'm'], { nonnegative: true })])),
  E: p.data('E', ['n', 'm']),
  Q: p.data('Q', ['k', 'k']),
  A: p.graph('A', 'n'),
};
const { log, abs, hypot } = Math;
const cells = (of) => sum(map(E, of));
const pairs = (of) => sum(zip(X, Y, of));
const lengths = (lines) => sum([lines.map((line) => hypot(...line))]);
const jumps = (lines) => sum(lines.map((line) => line.slice(1).map((value, j) => abs(value - line[j]))));
const kl = (x, y) => x * log(x / y) - x + y;
const itakuraSaito = (x, y) => x / y - log(x / y) - 1;

const definitions = {
  'sumSquares(E)': cells((e) => e * e),
  'sumSquares(E, { weights: M })': sum(zip(E, M, (e, w) => w * e * e)),
  'l1(E)': cells(abs),
  'l21(E, "rows")': lengths(E),
  'l21(E, "columns")': lengths(transpose(E)),
  'huber(E, 0.7)': cells((e) => (abs(e) <= 0.7 ? (e * e) / 2 : 0.7 * (abs(e) - 0.35))),
  'cauchy(E, 0.7)': cells((e) => log(1 + (e * e) / 0.49)),
  // (σ₁ + σ₂)² = ‖Q‖² + 2 |det Q|
  'nuclear(Q)': Math.sqrt(15 + 14),
  "logDet(Q'*Q)": log(49),
  'kl(X, Y)': pairs(kl),
  'kl(X, Y, { weights: M })': sum(zip(zip(X, Y, kl), M, (d, w) => d * w)),
  'itakuraSaito(X, Y)': pairs(itakuraSaito),
  'betaDivergence(X, Y, 2)': pairs((x, y) => (x - y) ** 2 / 2),
  'betaDivergence(X, Y, 1)': pairs(kl),
  'betaDivergence(X, Y, 0)': pairs(itakuraSaito),
  'betaDivergence(X, Y, 3)': pairs((x, y) => (x ** 3 + 2 * y ** 3 - 3 * x * y * y) / 6),
  'alphaDivergence(X, Y, 0.5)': pairs((x, y) => 2 * (x ** 0.5 - y ** 0.5) ** 2),
  'alphaDivergence(X, Y, 1)': pairs(kl),
  'alphaDivergence(X, Y, 0)': pairs((x, y) => kl(y, x)),
  'gammaDivergence(X, Y, 1)':
    (log(pairs((x) => x * x)) + log(pairs((_, y) => y * y))) / 2 - log(pairs((x, y) => x * y)),
  'renyiDivergence(X, Y, 2)': log(pairs((x, y) => (x / sum(X)) ** 2 / (y / sum(Y)))),
  'smoothness(E, A)': sum(zip(ring(4).to2DArray(), squaredDistances(E, E), (a, d) => a * d)) / 2,
  'orthogonality(E)': sum(matmul(transpose(E), E).map((row, i) => row.map((value, j) => (value - (i === j)) ** 2))),
  'totalVariation(E, "rows")': jumps(E),
  'totalVariation(E, "columns")': jumps(transpose(E)),
  'squaredDistances(X, E)': squaredDistances(X, E),
  'laplacian(A)': build(4, 4, (i, j) => 2 * (i === j) - ring(4).get(i, j)),
  'trace(Q)': 5,
  'diag(Q)': [3, 2],
  'X ./ rowSums(X)': X.map((row) => row.map((x) => x / sum([row]))),
  'columnSums(exp(E))': transpose(map(E, Math.exp)).map((column) => sum([column])),
  'max(E, X, 1)': zip(E, X, (e, x) => Math.max(e, x, 1)),
  "reshape(E', [2, 6])": reshape(transpose(E), 2, 6),
  'slice(E, "columns", 1, 2)': E.map((row) => row.slice(1)),
  'kronecker(Q, E)': kronecker(Q, E),
  "kronecker(Q, E)' * kronecker(Q, X)": matmul(transpose(kronecker(Q, E)), kronecker(Q, X)),
};

describe.each(backends)('on %s', (backend) => {
  it.each(Object.entries(definitions))('%s meets its definition', async (text, expected) => {
    expect(await p.evaluate(p.formula(text, scope), values, { backend })).toBeNear(
      expected,
      backend === 'float64' ? 1e-12 : 1e-4,
    );
  });
});

const whole = [
  [1, 0, 3],
  [4, 5, 0],
];
it.each([
  ['ml-matrix', () => new Matrix(whole)],
  ['a view of ml-matrix', () => new Matrix(transpose(whole)).transpose()],
  ['a sparse matrix', () => sparseOf(whole)],
  ['repeated triplets', () => p.SparseMatrix.fromTriplets(2, 3, [1, 0, 0, 1, 1], [1, 0, 2, 0, 1], [2, 1, 3, 4, 3])],
  ...[Float64Array, Float32Array, Int32Array, Uint8Array].map((Type) => [
    Type.name,
    () => ({ rows: 2, columns: 3, data: Type.from(whole.flat()) }),
  ]),
])('reads %s', async (_, make) => {
  expect((await p.evaluate(scope.X.T, { X: make() })).to2DArray()).toEqual(transpose(whole));
});

it('reads a tensor, and leaves it to its owner', async () => {
  await tf.setBackend('cpu');
  const tensor = tf.tensor2d(whole);
  expect((await p.evaluate(scope.X.T, { X: tensor }, { backend: 'wasm' })).to2DArray()).toEqual(transpose(whole));
  expect(tensor.arraySync()).toEqual(whole);
  tensor.dispose();
});
