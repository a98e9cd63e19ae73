import { expect, test } from 'vitest';
import { orthonormalize, solve } from '../../../../core/numeric/linalg/index.js';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { diagonal, expectOrthonormal, fromRows, gaussian, product, scaled, withSingularValues } from './support.js';

test.each([
  ['1 × 1', fromRows([[-2]])],
  ['tall', gaussian(150, 41, 1)],
  ['wide', gaussian(4, 9, 2)],
  ['rank 2', withSingularValues(70, 30, [2, 1])],
  ['zero', new DenseMatrix(5, 3)],
  ['huge', scaled(gaussian(9, 4, 3), 1e300)],
  ['tiny', scaled(gaussian(9, 4, 3), 1e-300)],
])('orthonormalize gives the Q of a %s matrix', (_, a) => {
  const q = orthonormalize(a);
  expect([q.rows, q.columns]).toEqual([a.rows, Math.min(a.rows, a.columns)]);
  expectOrthonormal(q);
  const r = product(q.transpose(), a);
  const upper = DenseMatrix.from(r.rows, r.columns, (i, j) =>
    i > j ? 0 : i === j ? Math.abs(r.get(i, j)) : r.get(i, j),
  );
  expect(product(q, upper)).toBeNear(a, 1e-13);
});

test.each([1, 6, 210])('solve leaves a residual of rounding size at size %i', (size) => {
  const a = gaussian(size, size, 5);
  const b = product(a, gaussian(size, 15, 6));
  expect(product(a, solve(a, b))).toBeNear(b, 1e-13);
});

test('solve takes a zero pivot, and equations in very different units', () => {
  const a = product(
    diagonal([1e-200, 1, 1e200]),
    fromRows([
      [0, 1, 2],
      [1, 0, 1],
      [3, 1, 0],
    ]),
  );
  const x = fromRows([[1], [2], [3]]);
  expect(solve(a, product(a, x))).toBeNear(x, 1e-14);
});

test('solve refuses singular systems and wrong shapes', () => {
  expect(() =>
    solve(
      fromRows([
        [1, 2, 3],
        [4, 5, 6],
        [7, 8, 9],
      ]),
      gaussian(3, 1, 0),
    ),
  ).toThrow('its column 2');
  expect(() => solve(gaussian(3, 2, 0), gaussian(3, 1, 0))).toThrow('square matrix, but got 3 × 2');
  expect(() => solve(gaussian(3, 3, 0), gaussian(2, 1, 0))).toThrow('3 rows, but got 2');
});
