import {
  data,
  defineModel,
  evaluate,
  minimize,
  nonnegative,
  orthonormal,
  sumSquares,
  variable,
} from '../../framework/index.js';
import { largestCode } from './largest-code.js';
import { clusterIndicators } from './starts.js';

/**
 * Orthogonal tri-factorization (Ding, Li, Peng and Park, 2006): ‖X − W S H‖² with W, S, H ≥ 0, WᵀW = I and H Hᵀ = I.
 * W clusters the samples, H clusters the features, and S links the two.
 */
export const triFactorNmf = defineModel({
  name: 'triFactorNmf',
  options: { rank: { is: 'count' }, featureRank: { is: 'count', default: undefined } },
  declare: ({ rank, featureRank = rank }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], nonnegative(), orthonormal());
    const S = variable('S', ['k', 'l'], nonnegative());
    const H = variable('H', ['l', 'm'], nonnegative(), orthonormal());
    return {
      problem: minimize(sumSquares(X.minus(W.matmul(S).matmul(H))).named('fit')),
      order: ['S', 'W', 'H'],
      shardsAlong: 'n',
      prepare: (samples) => ({ X: samples, k: rank, l: featureRank }),
      start: (samples, { options }) => ({
        W: clusterIndicators(samples, rank, options.seed).transpose(),
        H: clusterIndicators(samples.transpose(), featureRank, options.seed),
      }),
      readOut: async ({ factors, values }) => ({ codes: factors.W, components: await evaluate(S.matmul(H), values) }),
      cluster: largestCode,
    };
  },
});
