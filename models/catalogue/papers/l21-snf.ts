import {
  data,
  defineModel,
  graph,
  knnGraph,
  l21,
  minimize,
  nonnegative,
  parameter,
  sqrt,
  squaredDistances,
  sum,
  variable,
} from '../../framework/index.js';

/**
 * Graph-regularized sparse L2,1 semi-NMF (Rhodes, Jiang and Jiang), for data of either sign:
 *
 *     Σ_i ‖x_i − w_i H‖ + α Σ_{i<j} A_ij ‖w_i − w_j‖ + β Σ_l ‖h_l‖     with W ≥ 0 and H free,
 *
 * where A is the samples' neighbour graph, and no length is squared. The defaults are the paper's for Ionosphere.
 */
export const l21Snf = defineModel({
  name: 'l21Snf',
  options: {
    rank: { is: 'count' },
    alpha: { is: 'nonnegative', default: 0.1 },
    beta: { is: 'nonnegative', default: 2.25 },
    neighbors: { is: 'count', default: 5 },
  },
  declare: ({ rank, alpha, beta, neighbors }) => {
    const X = data('X', ['n', 'm']);
    const A = graph('A', 'n');
    const W = variable('W', ['n', 'k'], nonnegative());
    const H = variable('H', ['k', 'm']);
    // A holds each edge twice.
    const edges = sum(A.times(sqrt(squaredDistances(W, W)))).over(2);
    return {
      problem: minimize(
        l21(X.minus(W.matmul(H)), 'rows').named('fit'),
        edges.times(parameter('alpha', alpha)).named('graph'),
        l21(H, 'rows').times(parameter('beta', beta)).named('sparsity'),
      ),
      solver: { H: 'exact', W: 'multiplicative' },
      order: ['H', 'W'],
      defaults: { maxIterations: 500, tolerance: 0 },
      prepare: (samples) => ({ X: samples, A: knnGraph(samples, { neighbors }), k: rank }),
      start: ({ rows, columns }, { uniform }) => ({ W: uniform(rows, rank), H: uniform(rank, columns, -1, 1) }),
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.H }),
    };
  },
});
