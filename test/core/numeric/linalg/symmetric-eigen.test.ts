import { expect, test } from 'vitest';
import { symmetricEigen } from '../../../../core/numeric/linalg/index.js';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { diagonal, expectOrthonormal, fromRows, listOf, product, scaled, withEigenvalues } from './support.js';

function expectDecomposition(a) {
  const before = a.data.slice();
  const { values, vectors } = symmetricEigen(a);
  expectOrthonormal(vectors);
  expect(product(vectors, diagonal(values), vectors.transpose())).toBeNear(a, 1e-13);
  expect(values).toBeNear(values.toSorted(), 0);
  expect(a.data).toBeNear(before, 0);
  return values;
}

test.each([
  ['single', [-3]],
  ['spread', listOf(130, (i) => i - 40)],
  ['repeated', listOf(70, (i) => Math.floor(i / 25))],
  ['clustered', listOf(60, (i) => 1 + i * 1e-14)],
  ['graded', listOf(60, (i) => 2 ** (i - 59))],
  ['zero', [0, 0, 0, 0]],
  ['huge', [-1e300, 2e300, 3e300]],
  ['tiny', [-1e-300, 2e-300, 3e-300]],
])('finds %s eigenvalues', (_, planted) => {
  expect(expectDecomposition(withEigenvalues(planted))).toBeNear(planted, 1e-14);
});

test('keeps the vectors of glued Wilkinson matrices orthogonal', () => {
  const glued = DenseMatrix.from(84, 84, (i, j) => {
    if (i === j) return Math.abs((i % 21) - 10);
    if (Math.abs(i - j) > 1) return 0;
    return Math.max(i, j) % 21 === 0 ? 1e-9 : 1;
  });
  expectDecomposition(glued);
  expectDecomposition(scaled(glued, -1));
});

test('takes matrices that are constant or already diagonal', () => {
  expect(expectDecomposition(DenseMatrix.from(50, 50, () => 1))).toBeNear([...Array(49).fill(0), 50], 1e-14);
  expect(Array.from(expectDecomposition(diagonal([3, 1e-30, -2, 3])))).toEqual([-2, 1e-30, 3, 3]);
});

test('names a cell that is not finite', () => {
  expect(() =>
    symmetricEigen(
      fromRows([
        [1, 0],
        [0, Number.NaN],
      ]),
    ),
  ).toThrow('NaN at row 1, column 1');
});
