import { checkNumber } from '../../base/checks.js';
import { defineAtom, log } from '../language/index.js';
import { type Divergence, divergenceDomain, type OrderedPair, sumOverPair } from './arguments.js';

/**
 * log(Σ pʳ q¹⁻ʳ)/(r − 1) for r > 0, with p = X/ΣX and q = Y/ΣY, so the scale of Y does not matter.
 * r = 1 is the limit Σ p log(p/q).
 */
export const renyiDivergence: Divergence<[order: number]> = defineAtom<OrderedPair>({
  name: 'renyiDivergence',
  formula: (X, Y, order, options) => {
    const r = checkNumber('The order', order, 'positive', 'value');
    const total = sumOverPair(X, Y, options);
    if (r === 1)
      return total(X.times(log(X.over(Y))))
        .over(total(X))
        .minus(log(total(X)))
        .plus(log(total(Y)));
    const cross = log(total(X.pow(r).times(Y.pow(1 - r))));
    return cross
      .minus(log(total(X)).times(r))
      .over(r - 1)
      .plus(log(total(Y)));
  },
  domain: (X, Y, _, options) => divergenceDomain(X, Y, 'nonnegative', options),
  nonnegative: true,
});
