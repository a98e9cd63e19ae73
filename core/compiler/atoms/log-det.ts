import { cholesky, invertPositive } from '../../numeric/linalg/index.js';
import { DenseMatrix } from '../../numeric/matrix/dense.js';
import { written } from '../language/calls.js';
import { defineAtom, type Expression } from '../language/index.js';
import { checkSquare, type OfSquare } from './arguments.js';

const symmetricPart = (e: DenseMatrix): DenseMatrix =>
  DenseMatrix.from(e.rows, e.rows, (i, j) => (e.get(i, j) + e.get(j, i)) / 2);

export const logDeterminant = defineAtom<[e: Expression]>({
  name: 'logDet',
  value: (e) => {
    const lower = cholesky(symmetricPart(e));
    if (!lower) return Number.NEGATIVE_INFINITY;
    return (
      2 * Array.from({ length: e.rows }, (_, i) => Math.log(lower.get(i, i))).reduce((total, value) => total + value)
    );
  },
  gradient: (e) => invertPositive(symmetricPart(e)) ?? DenseMatrix.from(e.rows, e.rows, () => Number.NaN),
  curvature: 'concave',
  latex: (e) => `\\log\\det\\left(${e}\\right)`,
});

/** log det of a symmetric positive definite matrix, such as WᵀW + δI, and −∞ for any other. It reads the symmetric part. */
export const logDet: OfSquare = (e) => {
  const result = logDeterminant(e);
  checkSquare(e, `In logDet(${e}): `);
  return written('logDet', [e], result);
};
