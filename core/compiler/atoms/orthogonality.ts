import { defineAtom, type Expression, identity } from '../language/index.js';
import { latexFactors } from '../language/print/notation.js';
import { sumSquares } from './sum-squares.js';

/** ‖WᵀW − I‖²: how far the columns are from being orthonormal. */
export const orthogonality = defineAtom<[W: Expression]>({
  name: 'orthogonality',
  formula: (W) => sumSquares(W.T.matmul(W).minus(identity(W.dims[1]))),
  nonnegative: true,
  latex: (W) => {
    const [factor, transposed] = latexFactors(W);
    return `\\left\\|${transposed} ${factor} - I\\right\\|_F^2`;
  },
});
