import { shrinkSingularValues, singularValues } from '../../numeric/linalg/index.js';
import { defineAtom, type Expression } from '../language/index.js';

/** The sum of the singular values. */
export const nuclear = defineAtom<[e: Expression]>({
  name: 'nuclear',
  value: (e) => singularValues(e).reduce((total, value) => total + value, 0),
  // Singular value thresholding (Cai, Candès and Shen, 2010).
  prox: (step, e) => shrinkSingularValues(e, step),
  curvature: 'convex',
  nonnegative: true,
  latex: (e) => `\\left\\|${e}\\right\\|_*`,
});
