import { expect, test } from 'vitest';
import { createRandom } from '../../../../core/base/random.js';
import {
  polar,
  pseudoInverse,
  shrinkSingularValues,
  singularValues,
  svd,
} from '../../../../core/numeric/linalg/index.js';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import {
  diagonal,
  expectOrthonormal,
  gaussian,
  listOf,
  orthonormalColumns,
  product,
  withEigenvalues,
  withSingularValues,
} from './support.js';

function expectDecomposition(a) {
  const before = a.data.slice();
  const { left, values, right } = svd(a);
  expect(values.length).toBe(Math.min(a.rows, a.columns));
  expectOrthonormal(left);
  expectOrthonormal(right);
  expect(product(left, diagonal(values), right.transpose())).toBeNear(a, 1e-13);
  expect(values).toBeNear(values.map(Math.abs).sort().reverse(), 0);
  expect(singularValues(a)).toBeNear(values, 1e-13);
  expect(a.data).toBeNear(before, 0);
  return values;
}

test.each([
  ['single', 1, 1, [2]],
  ['row', 1, 6, [2]],
  ['square', 110, 110, listOf(110, (i) => 110 - i)],
  ['graded', 70, 60, listOf(60, (i) => 2 ** -i)],
  ['tall, graded', 200, 30, listOf(30, (i) => 4 ** -i)],
  ['wide, repeated', 40, 90, listOf(40, (i) => 2 - Math.floor(i / 15))],
  ['clustered', 50, 50, listOf(50, (i) => 1 - i * 1e-14)],
  ['zero', 4, 3, [0, 0, 0]],
  ['huge', 5, 3, [3e300, 1e300, 1e290]],
  ['tiny', 3, 5, [3e-290, 1e-290, 1e-300]],
])('finds the singular values of a %s matrix', (_, rows, columns, planted) => {
  expect(expectDecomposition(withSingularValues(rows, columns, planted))).toBeNear(planted, 1e-14);
});

test('decomposes small whole-number matrices, full of exact zeros and ties', () => {
  const random = createRandom(0);
  for (let trial = 0; trial < 300; trial++) {
    const density = random.uniform();
    const entry = () => (random.uniform() < density ? random.index(3) - 1 : 0);
    expectDecomposition(DenseMatrix.from(1 + random.index(9), 1 + random.index(9), entry));
  }
});

test('polar recovers the orthonormal factor, tall or wide, and completes a deficient one', () => {
  const q = orthonormalColumns(30, 6, 7);
  const a = product(q, withEigenvalues([1, 2, 3, 4, 5, 6]));
  expect(polar(a)).toBeNear(q, 1e-13);
  expect(polar(a.transpose())).toBeNear(q.transpose(), 1e-13);
  expectOrthonormal(polar(DenseMatrix.from(8, 3, () => 1)));
});

test('pseudoInverse meets the four Penrose conditions on a matrix of low rank', () => {
  const a = product(gaussian(12, 3, 1), gaussian(3, 8, 2));
  const inverse = pseudoInverse(a);
  expect(product(a, inverse, a)).toBeNear(a, 1e-13);
  expect(product(inverse, a, inverse)).toBeNear(inverse, 1e-13);
  for (const projector of [product(a, inverse), product(inverse, a)])
    expect(projector).toBeNear(projector.transpose(), 1e-13);
});

test('pseudoInverse drops what lies under the cutoff', () => {
  expect(pseudoInverse(diagonal([2, 1e-4]))).toBeNear(diagonal([0.5, 1e4]), 1e-14);
  expect(pseudoInverse(diagonal([2, 1e-4]), 1e-3)).toBeNear(diagonal([0.5, 0]), 1e-14);
  expect(pseudoInverse(new DenseMatrix(2, 3))).toBeNear(new DenseMatrix(3, 2), 0);
});

test.each([
  [60, 60, 1],
  [90, 40, 1e200],
  [40, 90, 1e-200],
])('shrinks the singular values of a %i × %i matrix of scale %d at every threshold', (rows, columns, scale) => {
  const planted = listOf(40, (i) => scale * 2 ** -(i - (i % 2)));
  const a = withSingularValues(rows, columns, planted);
  for (const share of [0, 1e-9, 1e-5, 2e-4, 0.25, 0.7, 1.1, 5]) {
    const shrunk = planted.map((value) => Math.max(value - share * scale, 0));
    expect(shrinkSingularValues(a, share * scale)).toBeNear(withSingularValues(rows, columns, shrunk), 1e-11);
  }
});
