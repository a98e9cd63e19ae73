import { invertPositive } from '../../../numeric/linalg/cholesky.js';
import { multiply } from '../../../numeric/linalg/multiply.js';
import { symmetricEigen } from '../../../numeric/linalg/symmetric-eigen.js';
import { DenseMatrix } from '../../../numeric/matrix/dense.js';
import { largestMagnitude } from '../../../numeric/matrix/matrix.js';
import { defineRoutine } from './define.js';

const symmetrized = (a: DenseMatrix): DenseMatrix =>
  DenseMatrix.from(a.rows, a.rows, (i, j) => (a.data[i * a.rows + j] + a.data[j * a.rows + i]) / 2);

/** The pseudo-inverse of a semidefinite matrix. Directions that rounding cannot tell from zero are dropped. */
function pseudoInvert(matrix: DenseMatrix, epsilon: number): DenseMatrix {
  const order = matrix.rows;
  const gram = symmetrized(matrix);
  const cutoff = 4 * epsilon * Math.sqrt(order);
  const inverse = invertPositive(gram);
  // gᵢᵢ (g⁻¹)ᵢᵢ measures how nearly row i depends on the others, whatever its units.
  const isWellConditioned =
    inverse && Array.from({ length: order }).every((_, i) => gram.get(i, i) * inverse.get(i, i) * cutoff < 1);
  if (isWellConditioned) return inverse;
  const { values, vectors } = symmetricEigen(gram);
  // With a clearly negative eigenvalue the quadratic has no minimum, which the fit then reports.
  if (values[0] < -Math.sqrt(epsilon) * Math.abs(values[order - 1]))
    return DenseMatrix.from(order, order, () => Number.NaN);
  const least = cutoff * values[order - 1];
  return multiply(
    DenseMatrix.from(order, order, (i, j) =>
      values[j] > least && values[j] > 0 ? vectors.data[i * order + j] / values[j] : 0,
    ),
    vectors,
    'abt',
  );
}

export const semidefinitePseudoInverse = defineRoutine('pinv', () => ({
  symmetric: true,
  run: ([matrix], epsilon) => pseudoInvert(matrix, epsilon),
  print: ([matrix], latex) => (latex ? `\\left(${matrix}\\right)^{\\dagger}` : `(${matrix})†`),
}));

let pending: { matrix: DenseMatrix; result: ReturnType<typeof symmetricEigen> } | undefined;

/** The vectors and the values of one matrix are asked for in turn, so the last decomposition is kept. */
function decompose(matrix: DenseMatrix): ReturnType<typeof symmetricEigen> {
  const last = pending;
  pending = undefined;
  if (last?.matrix.rows === matrix.rows && last.matrix.data.every((value, index) => value === matrix.data[index]))
    return last.result;
  const result = symmetricEigen(symmetrized(matrix));
  pending = { matrix, result };
  return result;
}

export const eigenvectors = defineRoutine('eigenvectors', () => ({ run: ([matrix]) => decompose(matrix).vectors }));
export const eigenvalues = defineRoutine('eigenvalues', () => ({
  run: ([matrix]) => new DenseMatrix(matrix.rows, 1, decompose(matrix).values),
}));

/** Unit eigenvectors for the algebraically smallest eigenvalues, as many as the second input has columns. */
export const smallestEigenvectors = defineRoutine('smallestEigenvectors', () => ({
  run: ([matrix, present]) => {
    if (largestMagnitude(matrix) === 0) return present;
    const { vectors } = symmetricEigen(symmetrized(matrix));
    // Each keeps the sign that lies nearer to its predecessor.
    const signs = Array.from({ length: present.columns }, (_, j) =>
      Array.from({ length: present.rows }, (__, i) => vectors.get(i, j) * present.get(i, j)).reduce((a, b) => a + b),
    );
    return DenseMatrix.from(
      present.rows,
      present.columns,
      (i, j) => (signs[j] < 0 ? -1 : 1) * (j < vectors.columns ? vectors.get(i, j) : Number.NaN),
    );
  },
  print: ([matrix], latex) =>
    latex ? `\\operatorname{smallestEigenvectors}\\left(${matrix}\\right)` : `smallestEigenvectors(${matrix})`,
}));
