import { defineAtom } from '../language/index.js';
import {
  checkOrder,
  type Divergence,
  divergenceDomain,
  type OrderedPair,
  weightedSum,
  weightsDomain,
} from './arguments.js';
import { itakuraSaito } from './itakura-saito.js';
import { kl } from './kl.js';
import { sumSquares } from './sum-squares.js';

/**
 * Σ Xᵝ/(β(β − 1)) + Yᵝ/β − X Yᵝ⁻¹/(β − 1). β = 2 is half the squared error, 1 is `kl` and 0 is `itakuraSaito`.
 * X must be positive for β ≤ 0.
 */
export const betaDivergence: Divergence<[order: number]> = defineAtom<OrderedPair>({
  name: 'betaDivergence',
  formula: (X, Y, beta, options) => {
    if (checkOrder(beta) === 2) return sumSquares(X.minus(Y), options).over(2);
    if (beta === 1) return kl(X, Y, options);
    if (beta === 0) return itakuraSaito(X, Y, options);
    const cross = X.times(Y.pow(beta - 1)).over(beta - 1);
    return weightedSum(
      X.pow(beta)
        .over(beta * (beta - 1))
        .plus(Y.pow(beta).over(beta))
        .minus(cross),
      options,
    );
  },
  domain: (X, Y, beta, options) =>
    beta === 2 ? weightsDomain(options) : divergenceDomain(X, Y, beta <= 0 ? 'positive' : 'nonnegative', options),
  nonnegative: true,
  latex: (X, Y, beta) => `D_{\\beta = ${beta}}\\left(${X} \\,\\middle\\|\\, ${Y}\\right)`,
});
