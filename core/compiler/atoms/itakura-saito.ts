import { defineAtom, log } from '../language/index.js';
import { type Divergence, divergenceDomain, type Pair, weightedSum } from './arguments.js';

/** Σ X/Y − log(X/Y) − 1. X must be positive. */
export const itakuraSaito: Divergence = defineAtom<Pair>({
  name: 'itakuraSaito',
  formula: (X, Y, options) =>
    weightedSum(
      X.over(Y)
        .minus(log(X.over(Y)))
        .minus(1),
      options,
    ),
  domain: (X, Y, options) => divergenceDomain(X, Y, 'positive', options),
  nonnegative: true,
  latex: (X, Y) => `\\operatorname{IS}\\left(${X} \\,\\middle\\|\\, ${Y}\\right)`,
});
