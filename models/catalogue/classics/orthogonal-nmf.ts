import { data, defineModel, minimize, nonnegative, orthonormal, sumSquares, variable } from '../../framework/index.js';
import { largestCode } from './largest-code.js';
import { clusterIndicators } from './starts.js';

/**
 * Orthogonal NMF (Ding, Li, Peng and Park, 2006): ‖X − W H‖² with W, H ≥ 0 and WᵀW = I.
 * Each sample then has one component, which is its cluster.
 */
export const orthogonalNmf = defineModel({
  name: 'orthogonalNmf',
  options: { rank: { is: 'count' } },
  declare: ({ rank }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], nonnegative(), orthonormal());
    const H = variable('H', ['k', 'm'], nonnegative());
    return {
      problem: minimize(sumSquares(X.minus(W.matmul(H))).named('fit')),
      order: ['H', 'W'],
      shardsAlong: 'n',
      prepare: (samples) => ({ X: samples, k: rank }),
      start: (samples, { options }) => ({ W: clusterIndicators(samples, rank, options.seed).transpose() }),
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.H }),
      cluster: largestCode,
    };
  },
});
