import { expect, test } from 'vitest';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { tfIdf, unitLength } from '../../../../core/numeric/matrix/scaling.js';
import { SparseMatrix } from '../../../../core/numeric/matrix/sparse.js';

const names = { rowNames: ['a', 'b', 'c'], columnNames: ['x', 'y', 'z'] };
const dense = (values) => new DenseMatrix(3, 3, new Float64Array(values), names);
const stores = [
  ['dense', dense],
  ['sparse', (values) => SparseMatrix.fromDense(dense(values))],
];

test.each(stores)('unitLength scales %s rows or columns of any size, and leaves empty ones', (_, store) => {
  const X = store([3e200, 0, -4e200, 0, 0, 0, 5e-200, 0, 12e-200]);
  const expected = dense([0.6, 0, -0.8, 0, 0, 0, 5 / 13, 0, 12 / 13]);
  expect(unitLength(X)).toBeNear(expected, 1e-15);
  expect(unitLength(X.transpose(), 'columns')).toBeNear(expected.transpose(), 1e-15);
  expect(X.get(0, 0)).toBe(3e200);
});

test.each(stores)('tfIdf weights %s counts by log(N / df)', (_, store) => {
  const [rare, common] = [Math.log(3), Math.log(1.5)];
  expect(tfIdf(store([2, 0, 1, 0, 0, 4, 0, 0, 0]))).toBeNear([2 * rare, 0, common, 0, 0, 4 * common, 0, 0, 0], 1e-15);
});

test.each(stores)('both keep %s storage and the names', (_, store) => {
  const X = store([1, 0, 2, 0, 3, 0, 0, 0, 4]);
  for (const result of [unitLength(X), tfIdf(X)]) {
    expect(result).toBeInstanceOf(X.constructor);
    expect(result).toMatchObject(names);
  }
});

test('a stored zero is no occurrence of a term', () => {
  expect(tfIdf(SparseMatrix.fromTriplets(2, 1, [0, 1], [0, 0], [1, 0]))).toBeNear([Math.log(2), 0], 1e-15);
});

test('bad input is named', () => {
  expect(() => unitLength([[1]], 'row')).toThrow("Did you mean 'rows'?");
  expect(() => unitLength([[1, Number.NaN]])).toThrow('NaN at row 0, column 1');
  expect(() => tfIdf([[1, -2]])).toThrow('-2 at row 0, column 1');
});
