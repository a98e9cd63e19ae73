import { expect } from 'vitest';
import { createRandom } from '../../../../core/base/random.js';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';

export function gaussian(rows, columns, seed) {
  const random = createRandom(seed);
  return DenseMatrix.from(rows, columns, () => random.normal());
}

export const fromRows = (rows) => DenseMatrix.from(rows.length, rows[0].length, (i, j) => rows[i][j]);
export const diagonal = (values) => DenseMatrix.from(values.length, values.length, (i, j) => (i === j ? values[i] : 0));
export const eye = (size) => diagonal(Array(size).fill(1));
export const listOf = (length, entry) => Array.from({ length }, (_, i) => entry(i));
export const scaled = (a, factor) =>
  new DenseMatrix(
    a.rows,
    a.columns,
    a.data.map((value) => value * factor),
  );

/** The product of the matrices, by the textbook loop. */
export const product = (...factors) =>
  factors.reduce((a, b) =>
    DenseMatrix.from(a.rows, b.columns, (i, j) => {
      let sum = 0;
      for (let k = 0; k < a.columns; k++) sum += a.data[i * a.columns + k] * b.data[k * b.columns + j];
      return sum;
    }),
  );

/** Random orthonormal columns, by Gram–Schmidt run twice. */
export function orthonormalColumns(rows, columns, seed) {
  const basis = gaussian(columns, rows, seed);
  for (let j = 0; j < columns; j++) {
    const vector = basis.row(j);
    for (let k = 0; k < 2 * j; k++) {
      const known = basis.row(k % j);
      let along = 0;
      for (let i = 0; i < rows; i++) along += known[i] * vector[i];
      for (let i = 0; i < rows; i++) vector[i] -= along * known[i];
    }
    const length = Math.hypot(...vector);
    for (let i = 0; i < rows; i++) vector[i] /= length;
  }
  return basis.transpose();
}

export const withSingularValues = (rows, columns, values) =>
  product(
    orthonormalColumns(rows, values.length, 1),
    diagonal(values),
    orthonormalColumns(columns, values.length, 2).transpose(),
  );

export function withEigenvalues(values) {
  const basis = orthonormalColumns(values.length, values.length, 3);
  const a = product(basis, diagonal(values), basis.transpose());
  return DenseMatrix.from(a.rows, a.rows, (i, j) => a.get(Math.max(i, j), Math.min(i, j)));
}

export function expectOrthonormal(q) {
  expect(product(q.transpose(), q)).toBeNear(eye(q.columns), 1e-13);
}
