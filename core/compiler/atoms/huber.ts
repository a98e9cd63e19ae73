import { abs, defineAtom, type Expression, max, min, type Operand } from '../language/index.js';
import { checkWidth, type Weighting, weightedSum, weightsDomain } from './arguments.js';

/** Σ of e²/2 up to |e| = threshold, and of threshold · (|e| − threshold/2) beyond. */
export const huber = defineAtom<[e: Expression, threshold: Operand, options?: Weighting]>({
  name: 'huber',
  formula: (e, threshold, options) => {
    checkWidth('The threshold', threshold);
    const capped = min(abs(e), threshold);
    return weightedSum(capped.times(abs(e).minus(capped.over(2))), options);
  },
  // The loss is concave in e², so its tangent in e² lies above it.
  majorizer: (at, e, threshold, options) =>
    weightedSum(
      e
        .pow(2)
        .times(threshold)
        .over(max(abs(at), threshold))
        .over(2),
      options,
    ),
  domain: (_, threshold, options) => [{ of: threshold, need: 'positive' }, ...weightsDomain(options)],
  curvature: 'convex',
  nonnegative: true,
  smooth: true,
});
