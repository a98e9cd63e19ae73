import { data, defineModel, minimize, nonnegative, sumSquares, variable } from '../../framework/index.js';

/**
 * Semi-NMF (Ding, Li and Jordan, 2010): ‖X − W H‖² with W ≥ 0, while X and H have either sign.
 */
export const semiNmf = defineModel({
  name: 'semiNmf',
  options: { rank: { is: 'count' } },
  declare: ({ rank }) => {
    const X = data('X', ['n', 'm']);
    const W = variable('W', ['n', 'k'], nonnegative());
    const H = variable('H', ['k', 'm']);
    return {
      problem: minimize(sumSquares(X.minus(W.matmul(H))).named('fit')),
      defaults: { init: 'kmeans' },
      shardsAlong: 'n',
      prepare: (samples) => ({ X: samples, k: rank }),
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.H }),
      transform: { along: 'n', values: (samples) => ({ X: samples }) },
    };
  },
});
