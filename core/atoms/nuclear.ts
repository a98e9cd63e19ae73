import { DenseMatrix } from '../data/dense.js';
import { multiply, svd } from '../data/linalg/index.js';
import { defineAtom, type Expression } from '../language/index.js';

/** The sum of the singular values. */
export const nuclear = defineAtom<[e: Expression]>({
  name: 'nuclear',
  value: (e) => svd(e).values.reduce((total, value) => total + value, 0),
  // Singular value thresholding (Cai, Candès and Shen, 2010).
  prox: (step, e) => {
    const { left, values, right } = svd(e);
    const kept = values.filter((value) => value > step).length;
    if (kept === 0) return new DenseMatrix(e.rows, e.columns);
    const shrunk = DenseMatrix.from(e.rows, kept, (i, j) => left.get(i, j) * (values[j] - step));
    return multiply(
      shrunk,
      DenseMatrix.from(e.columns, kept, (i, j) => right.get(i, j)),
      'abt',
    );
  },
  curvature: 'convex',
  nonnegative: true,
  latex: (e) => `\\left\\|${e}\\right\\|_*`,
});
