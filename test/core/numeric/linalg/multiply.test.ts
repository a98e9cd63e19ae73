import { expect, test } from 'vitest';
import { multiply } from '../../../../core/numeric/linalg/index.js';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { SparseMatrix } from '../../../../core/numeric/matrix/sparse.js';
import { gaussian, product } from './support.js';

test.each([
  [1, 1, 1],
  [3, 5, 2],
  [67, 45, 31],
  [301, 203, 1],
])('every form of a %i × %i by %i product, dense and sparse', (rows, inner, columns) => {
  const a = new DenseMatrix(
    rows,
    inner,
    gaussian(rows, inner, 1).data.map((value) => Math.max(value, 0)),
  );
  const b = gaussian(inner, columns, 2);
  const expected = product(a, b);
  for (const store of [(dense) => dense, SparseMatrix.fromDense]) {
    expect(multiply(store(a), b)).toBeNear(expected, 1e-14);
    expect(multiply(store(a.transpose()), b, 'atb')).toBeNear(expected, 1e-14);
    expect(multiply(store(a), b.transpose(), 'abt')).toBeNear(expected, 1e-14);
  }
});

test.each([4, 53])('a Gram matrix of size %i is exactly symmetric', (size) => {
  const a = gaussian(size, size, 3);
  for (const gram of [multiply(a, a, 'atb'), multiply(a, a, 'abt')]) expect(gram).toBeNear(gram.transpose(), 0);
});

test('names the sizes that clash', () => {
  expect(() => multiply(gaussian(2, 3, 0), gaussian(3, 2, 0), 'atb')).toThrow('A 3 × 2 matrix cannot multiply a 3 × 2');
});
