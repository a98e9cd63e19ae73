import {
  data,
  defineModel,
  graph,
  knnGraph,
  minimize,
  nonnegative,
  parameter,
  propagateConstraints,
  smoothness,
  sqrt,
  sumSquares,
  variable,
} from '../../framework/index.js';

/**
 * Multiple graph adaptive regularized semi-supervised NMF with sparse constraint (Zhang, Li, Di, Wang, Zhao and Zhang, 2022):
 *
 *     ‖X − W H‖² + β Σ_q √tr(Wᵀ L_q W) + η ‖H‖² + γ ‖W‖²,   W, H ≥ 0,
 *
 * where L_q is the Laplacian of a neighbour graph over which the known labels have been spread. The paper's graph
 * weights ε_q are the square roots' derivatives. The default β suits samples of unit length; it flattens the codes in the
 * long run, so the budget of 200 iterations is part of the method.
 */
export const msnmfsc = defineModel({
  name: 'msnmfsc',
  labels: 'some',
  options: {
    rank: { is: 'count' },
    neighbors: { is: 'counts', default: [5, 7, 9] },
    weighting: { is: ['heat', 'binary'], default: 'heat' },
    sigma: { is: 'positive', default: undefined },
    alpha: { is: 'nonnegative', default: 0.2 },
    beta: { is: 'nonnegative', default: 100 },
    eta: { is: 'nonnegative', default: 0.4 },
    gamma: { is: 'nonnegative', default: 0.2 },
  },
  declare: ({ rank, neighbors, weighting, sigma, alpha, beta, eta, gamma }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], nonnegative());
    const H = variable('H', ['k', 'm'], nonnegative());
    const weight = parameter('beta', beta);
    return {
      problem: minimize(
        sumSquares(X.minus(W.matmul(H))).named('fit'),
        ...neighbors.map((_, q) =>
          sqrt(smoothness(W, graph(`A${q + 1}`, 'n')))
            .times(weight)
            .named(`graph${q + 1}`),
        ),
        sumSquares(H).times(parameter('eta', eta)).named('components'),
        sumSquares(W).times(parameter('gamma', gamma)).named('codes'),
      ),
      solver: 'multiplicative',
      order: ['H', 'W'],
      defaults: { maxIterations: 200, tolerance: 0 },
      prepare: (samples, { labels }) => {
        const graphs = neighbors.map((count) => knnGraph(samples, { neighbors: count, weighting, sigma }));
        const spread = graphs.map((plain, q) => [`A${q + 1}`, propagateConstraints(plain, labels, { alpha })]);
        return { X: samples, ...Object.fromEntries(spread), k: rank };
      },
      start: ({ rows, columns }, { uniform }) => ({ W: uniform(rows, rank), H: uniform(rank, columns) }),
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.H }),
    };
  },
});
