import { data, defineModel, minimize, nonnegative, randomWalkKernel, trace, variable } from '../../framework/index.js';
import { largestCode } from '../classics/largest-code.js';

/**
 * Graph partitioning by kernel projective NMF (Yang and Oja, 2012): tr K − 2 tr(Wᵀ K W) + tr(Wᵀ W Wᵀ K W) with W ≥ 0,
 * which is ‖Φ − W Wᵀ Φ‖² for K = Φ Φᵀ. K is the random-walk kernel of the adjacency matrix that `fit` is given.
 *
 * That kernel is indefinite, so the objective can be negative.
 */
export const qnmfKernel = defineModel({
  name: 'qnmfKernel',
  options: { rank: { is: 'count' } },
  declare: ({ rank }) => {
    const K = data('K', ['n', 'n'], { nonnegative: true, symmetric: true });
    const W = variable('W', ['n', 'k'], nonnegative());
    const within = W.T.matmul(K).matmul(W);
    return {
      problem: minimize(
        trace(K)
          .minus(trace(within).times(2))
          .plus(trace(W.T.matmul(W).matmul(within)))
          .named('fit'),
      ),
      solver: 'multiplicative',
      defaults: { maxIterations: 2000, tolerance: 0 },
      prepare: (adjacency) => ({ K: randomWalkKernel(adjacency), k: rank }),
      reconstructs: false,
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.W.transpose() }),
      cluster: largestCode,
    };
  },
});
