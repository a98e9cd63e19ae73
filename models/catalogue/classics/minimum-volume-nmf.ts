import {
  data,
  defineModel,
  identity,
  logDet,
  minimize,
  nonnegative,
  parameter,
  simplex,
  sumSquares,
  variable,
} from '../../framework/index.js';

/**
 * Minimum-volume NMF (Fu, Huang, Yang, Ma and Sidiropoulos, 2016): ‖X − W H‖² + λ log det(H Hᵀ + δI) with H ≥ 0.
 * The rows of W are on the simplex, so the components must enclose the samples, and the penalty cannot be scaled away.
 */
export const minimumVolumeNmf = defineModel({
  name: 'minimumVolumeNmf',
  options: {
    rank: { is: 'count' },
    lambda: { is: 'nonnegative', default: 0.1 },
    delta: { is: 'positive', default: 0.1 },
  },
  declare: ({ rank, lambda, delta }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], simplex('rows'));
    const H = variable('H', ['k', 'm'], nonnegative());
    const volume = logDet(H.matmul(H.T).plus(identity('k').times(parameter('delta', delta))));
    return {
      problem: minimize(
        sumSquares(X.minus(W.matmul(H))).named('fit'),
        volume.times(parameter('lambda', lambda)).named('volume'),
      ),
      // A simplex that encloses the samples the wrong way round is a local minimum.
      defaults: { restarts: 8 },
      shardsAlong: 'n',
      prepare: (samples) => ({ X: samples, k: rank }),
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.H }),
      transform: { along: 'n', values: (samples) => ({ X: samples }) },
    };
  },
});
