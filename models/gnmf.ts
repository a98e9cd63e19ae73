import {
  data,
  defineModel,
  graph,
  knnGraph,
  minimize,
  nonnegative,
  parameter,
  smoothness,
  sumSquares,
  unitComponents,
  variable,
} from '../toolkit.js';

/**
 * Graph-regularized NMF (Cai, He, Han and Huang, 2011): ‖X − W H‖² + λ tr(Wᵀ L W) with W, H ≥ 0, where L is the
 * Laplacian of the samples' neighbour graph. The default λ suits samples of unit length.
 *
 * The penalty can be scaled away, so the start's scale and the budget of 100 iterations are part of the method.
 */
export const gnmf = defineModel({
  name: 'gnmf',
  options: {
    rank: { is: 'count' },
    lambda: { is: 'nonnegative', default: 100 },
    neighbors: { is: 'count', default: 5 },
    weighting: { is: ['binary', 'heat', 'dot'], default: 'binary' },
    sigma: { is: 'positive', default: undefined },
  },
  declare: ({ rank, lambda, ...neighborhood }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const A = graph('A', 'n');
    const W = variable('W', ['n', 'k'], nonnegative());
    const H = variable('H', ['k', 'm'], nonnegative());
    return {
      problem: minimize(
        sumSquares(X.minus(W.matmul(H))).named('fit'),
        smoothness(W, A).times(parameter('lambda', lambda)).named('graph'),
      ),
      solver: 'multiplicative',
      order: ['H', 'W'],
      defaults: { maxIterations: 100, tolerance: 0 },
      prepare: (samples) => ({ X: samples, A: knnGraph(samples, neighborhood), k: rank }),
      start: ({ rows, columns }, { uniform }) => {
        const { codes, components } = unitComponents(uniform(rows, rank), uniform(rank, columns));
        return { W: codes, H: components };
      },
      readOut: ({ factors }) => unitComponents(factors.W, factors.H),
    };
  },
});
