import { defineAtom, type Expression, log1p, type Operand } from '../language/index.js';
import { checkWidth, type Weighting, weightedSum, weightsDomain } from './arguments.js';

/** Σ log(1 + e²/scale²). */
export const cauchy = defineAtom<[e: Expression, scale: Operand, options?: Weighting]>({
  name: 'cauchy',
  formula: (e, scale, options) => {
    checkWidth('The scale', scale);
    return weightedSum(log1p(e.over(scale).pow(2)), options);
  },
  domain: (_, scale, options) => [{ of: scale, need: 'positive' }, ...weightsDomain(options)],
  nonnegative: true,
});
