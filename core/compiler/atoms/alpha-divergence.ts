import { defineAtom } from '../language/index.js';
import { checkOrder, type Divergence, divergenceDomain, type OrderedPair, weightedSum } from './arguments.js';
import { kl } from './kl.js';

/**
 * Σ (αX + (1 − α)Y − Xᵅ Y¹⁻ᵅ)/(α(1 − α)). α = 1 is `kl(X, Y)`, 1/2 is Hellinger's and 0 is `kl(Y, X)`.
 * X must be positive for α ≤ 0.
 */
export const alphaDivergence: Divergence<[order: number]> = defineAtom<OrderedPair>({
  name: 'alphaDivergence',
  formula: (X, Y, alpha, options) => {
    if (checkOrder(alpha) === 1) return kl(X, Y, options);
    if (alpha === 0) return kl(Y, X, options);
    const mean = X.times(alpha).plus(Y.times(1 - alpha));
    return weightedSum(mean.minus(X.pow(alpha).times(Y.pow(1 - alpha))), options).over(alpha * (1 - alpha));
  },
  domain: (X, Y, alpha, options) => divergenceDomain(X, Y, alpha <= 0 ? 'positive' : 'nonnegative', options),
  nonnegative: true,
  latex: (X, Y, alpha) => `D_{\\alpha = ${alpha}}\\left(${X} \\,\\middle\\|\\, ${Y}\\right)`,
});
