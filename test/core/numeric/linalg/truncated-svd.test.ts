import { expect, test } from 'vitest';
import { truncatedSvd } from '../../../../core/numeric/linalg/index.js';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { SparseMatrix } from '../../../../core/numeric/matrix/sparse.js';
import { diagonal, expectOrthonormal, gaussian, listOf, product, withSingularValues } from './support.js';

test.each([
  ['tall', 120, 70, listOf(40, (i) => 0.7 ** i)],
  ['wide', 70, 120, listOf(40, (i) => 0.7 ** i)],
  ['steeply graded', 90, 60, listOf(20, (i) => 300 ** -i)],
  ['rank 2', 90, 60, [5, 1, 0, 0, 0]],
  ['zero', 90, 60, [0, 0, 0, 0, 0]],
  ['tiny', 90, 60, listOf(8, (i) => (8 - i) * 1e-200)],
])('finds the leading triplets of a %s matrix, dense and sparse', (_, rows, columns, planted) => {
  const a = withSingularValues(rows, columns, planted);
  for (const stored of [a, SparseMatrix.fromDense(a)]) {
    const { left, values, right } = truncatedSvd(stored, 5);
    expect(values).toBeNear(planted.slice(0, 5), 1e-13);
    expectOrthonormal(left);
    expectOrthonormal(right);
    expect(product(left, diagonal(values), right.transpose())).toBeNear(
      withSingularValues(rows, columns, planted.slice(0, 5)),
      1e-12,
    );
  }
});

test('keeps a matrix sparse that would not fit in memory as a dense one', () => {
  const places = listOf(30, (i) => 1000 * i);
  const a = SparseMatrix.fromTriplets(
    60_000,
    30_000,
    places,
    places,
    listOf(30, (i) => 2 ** -i),
  );
  expect(truncatedSvd(a, 2, { powerIterations: 1 }).values).toBeNear([1, 0.5], 1e-12);
});

test('cuts the rank to the shorter side', () => {
  const { left, values, right } = truncatedSvd(
    DenseMatrix.from(4, 3, () => 1),
    7,
  );
  expect([left.columns, right.columns]).toEqual([3, 3]);
  expect(values).toBeNear([Math.sqrt(12), 0, 0], 1e-14);
});

test('follows the seed and the number of power iterations', () => {
  const largest = (options) => truncatedSvd(gaussian(80, 60, 1), 3, options).values[0];
  expect(largest({ seed: 1 })).toBe(largest({ seed: 1 }));
  expect(largest({ seed: 1 })).not.toBe(largest({ seed: 2 }));
  expect(largest({ powerIterations: 0 })).toBeLessThan(largest({ powerIterations: 3 }));
});
