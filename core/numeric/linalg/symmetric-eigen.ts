import { checkSquare, pickRows } from '../matrix/blocks.js';
import type { DenseMatrix } from '../matrix/dense.js';
import { tridiagonalize } from './band.js';
import { tridiagonalEigen } from './divide-and-conquer.js';
import { reflectRows } from './reflectors.js';
import { dividedBy, safeScale } from './rescale.js';
import { ascendingOrder } from './vectors.js';

/** Eigenvalues, and their orthonormal eigenvectors in the columns of `vectors`. */
export interface Eigenpairs {
  values: Float64Array;
  vectors: DenseMatrix;
}

/** The eigenpairs that `choose` picks from the positions of all of them, listed by rising value. */
export function chosenEigenpairs(
  a: DenseMatrix,
  choose: (ascending: number[], values: Float64Array) => number[],
): Eigenpairs {
  checkSquare('An eigendecomposition', a);
  const scale = safeScale(a);
  const reduced = tridiagonalize(dividedBy(a, scale));
  const { values: scaled, vectors } = tridiagonalEigen(reduced);
  const values = scaled.map((value) => value * scale);
  const order = choose(ascendingOrder(scaled), values);
  const chosen = pickRows(vectors, order);
  reflectRows(chosen, reduced.reflectors, 'backward');
  return { values: new Float64Array(order.map((i) => values[i])), vectors: chosen.transpose() };
}

/** a = vectors · diag(values) · vectorsᵀ, with the values ascending. Reads a's lower triangle. */
export const symmetricEigen = (a: DenseMatrix): Eigenpairs => chosenEigenpairs(a, (ascending) => ascending);
