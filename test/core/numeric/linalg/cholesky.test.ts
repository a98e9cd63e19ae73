import { expect, test } from 'vitest';
import { cholesky, invertPositive, solveCholesky } from '../../../../core/numeric/linalg/index.js';
import { eye, fromRows, gaussian, listOf, product, scaled, withEigenvalues } from './support.js';

test.each([1, 5, 33, 141])('factors, solves and inverts at size %i', (size) => {
  const a = withEigenvalues(listOf(size, (i) => 1 + i / 10));
  const before = a.data.slice();
  const lower = cholesky(a);
  expect(lower.to2DArray().every((row, i) => row[i] > 0 && row.slice(i + 1).every((value) => value === 0))).toBe(true);
  expect(product(lower, lower.transpose())).toBeNear(a, 1e-14);
  const b = gaussian(size, 7, 4);
  expect(product(a, solveCholesky(lower, b))).toBeNear(b, 1e-13);
  expect(product(a, invertPositive(a))).toBeNear(eye(size), 1e-13);
  expect(a.data).toBeNear(before, 0);
});

test.each([1e-250, 1, 1e250])('tells definite from singular and indefinite matrices at scale %d', (scale) => {
  const factor = (rows) => cholesky(scaled(fromRows(rows), scale));
  expect(
    factor([
      [4, 2],
      [2, 10],
    ]),
  ).toBeNear(
    scaled(
      fromRows([
        [2, 0],
        [1, 3],
      ]),
      Math.sqrt(scale),
    ),
    1e-15,
  );
  expect(
    factor([
      [1, 0],
      [0, 1e-40],
    ]),
  ).toBeDefined();
  expect(
    factor([
      [0.1, 0.3],
      [0.3, 0.9],
    ]),
  ).toBeUndefined();
  expect(
    factor([
      [1, 2],
      [2, 1],
    ]),
  ).toBeUndefined();
  expect(factor([[0]])).toBeUndefined();
  expect(factor([[Number.NaN]])).toBeUndefined();
});

test('one negative eigenvalue in a large matrix leaves no inverse', () => {
  expect(invertPositive(withEigenvalues(listOf(80, (i) => (i === 0 ? -1e-6 : 1))))).toBeUndefined();
});
