import {
  data,
  defineModel,
  l1,
  minimize,
  nonnegative,
  parameter,
  sumSquares,
  unitNorm,
  variable,
} from '../../framework/index.js';

/**
 * Sparse NMF (Eggert and Körner, 2004): ‖X − W H‖² + λ Σ W with W, H ≥ 0.
 * The rows of H have length 1, so that the penalty cannot be scaled away.
 */
export const sparseNmf = defineModel({
  name: 'sparseNmf',
  options: { rank: { is: 'count' }, lambda: { is: 'nonnegative', default: 0.1 } },
  declare: ({ rank, lambda }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], nonnegative());
    const H = variable('H', ['k', 'm'], nonnegative(), unitNorm('rows'));
    return {
      problem: minimize(
        sumSquares(X.minus(W.matmul(H))).named('fit'),
        l1(W).times(parameter('lambda', lambda)).named('sparsity'),
      ),
      defaults: { init: 'nndsvda' },
      shardsAlong: 'n',
      prepare: (samples) => ({ X: samples, k: rank }),
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.H }),
      transform: { along: 'n', values: (samples) => ({ X: samples }) },
    };
  },
});
