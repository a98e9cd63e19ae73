import { type Axis, columnSums, defineAtom, type Expression, rowSums, sqrt } from '../language/index.js';
import { checkAxis, type Weighting, weightedSum, weightsDomain } from './arguments.js';

/** The sum of the Euclidean lengths of the rows, or of the columns. `weights` has one entry for each length. */
export const l21 = defineAtom<[e: Expression, axis: Axis, options?: Weighting]>({
  name: 'l21',
  formula: (e, axis, options) => {
    const squares: Expression = checkAxis(axis) === 'rows' ? rowSums(e.pow(2)) : columnSums(e.pow(2));
    return weightedSum(sqrt(squares), options);
  },
  domain: (_, __, options) => weightsDomain(options),
  curvature: 'convex',
  nonnegative: true,
  latex: (e, axis) => `\\left\\|${e}\\right\\|_{2,1}^{${axis}}`,
});
