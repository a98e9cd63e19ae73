import { abs, defineAtom, type Expression } from '../language/index.js';
import { type Weighting, weightedSum, weightsDomain } from './arguments.js';

/** Σ |e|. */
export const l1 = defineAtom<[e: Expression, options?: Weighting]>({
  name: 'l1',
  formula: (e, options) => weightedSum(abs(e), options),
  domain: (_, options) => weightsDomain(options),
  curvature: 'convex',
  nonnegative: true,
  latex: (e) => `\\left\\|${e}\\right\\|_1`,
});
