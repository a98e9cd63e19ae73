import { defineAtom, type Expression } from '../language/index.js';
import { type Weighting, weightedSum, weightsDomain } from './arguments.js';

/** Σ e²: the squared Frobenius norm. */
export const sumSquares = defineAtom<[e: Expression, options?: Weighting]>({
  name: 'sumSquares',
  formula: (e, options) => weightedSum(e.pow(2), options),
  domain: (_, options) => weightsDomain(options),
  curvature: 'convex',
  nonnegative: true,
  latex: (e) => `\\left\\|${e}\\right\\|_F^2`,
});
