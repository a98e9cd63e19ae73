import { defineAtom, log } from '../language/index.js';
import { checkOrder, type Divergence, divergenceDomain, type OrderedPair, sumOverPair } from './arguments.js';
import { renyiDivergence } from './renyi-divergence.js';

/**
 * (log ΣX¹⁺ᵞ + γ log ΣY¹⁺ᵞ − (1 + γ) log ΣX Yᵞ)/(γ(1 + γ)), which ignores the scale of Y. γ = 0 is the
 * normalised Kullback-Leibler divergence. X must be positive for γ ≤ −1.
 */
export const gammaDivergence: Divergence<[order: number]> = defineAtom<OrderedPair>({
  name: 'gammaDivergence',
  formula: (X, Y, gamma, options) => {
    if (checkOrder(gamma) === 0) return renyiDivergence(X, Y, 1, options);
    const total = sumOverPair(X, Y, options);
    if (gamma === -1) {
      // The limit: the log of the arithmetic over the geometric mean of X/Y.
      const count = total(X.pow(0));
      return log(total(X.over(Y)))
        .minus(log(count))
        .minus(total(log(X.over(Y))).over(count));
    }
    const own = log(total(X.pow(1 + gamma))).plus(log(total(Y.pow(1 + gamma))).times(gamma));
    return own.minus(log(total(X.times(Y.pow(gamma)))).times(1 + gamma)).over(gamma * (1 + gamma));
  },
  domain: (X, Y, gamma, options) => divergenceDomain(X, Y, gamma <= -1 ? 'positive' : 'nonnegative', options),
  nonnegative: true,
});
