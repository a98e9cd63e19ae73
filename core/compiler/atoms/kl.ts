import { defineAtom, log, observed } from '../language/index.js';
import { type Divergence, divergenceDomain, type Pair, weightedSum } from './arguments.js';

/** Σ X log(X/Y) − X + Y, with 0 log 0 = 0: the generalised Kullback-Leibler divergence. */
export const kl: Divergence = defineAtom<Pair>({
  name: 'kl',
  formula: (X, Y, options) =>
    weightedSum(
      X.times(log(X.over(Y)))
        .minus(X)
        .plus(Y),
      options,
    ),
  domain: (X, Y, options) => [
    ...divergenceDomain(X, Y, 'nonnegative', options),
    { of: Y, need: 'positive', weights: X.times(options?.weights ?? 1).times(observed(Y)) },
  ],
  nonnegative: true,
  latex: (X, Y) => `\\operatorname{KL}\\left(${X} \\,\\middle\\|\\, ${Y}\\right)`,
});
