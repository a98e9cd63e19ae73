import {
  columnSums,
  DenseMatrix,
  data,
  defineModel,
  evaluate,
  graph,
  kl,
  knnGraph,
  laplacian,
  log,
  type Matrix,
  minimize,
  nonnegative,
  parameter,
  smoothness,
  sumSquares,
  trace,
  unitComponents,
  variable,
} from '../../framework/index.js';

const X = data('X', ['n', 'm'], { nonnegative: true });

/** γ = 1/(X Xᵀ 1). An empty sample, which has nothing to fit, weighs 0. */
async function normalizedCutWeights(samples: Matrix): Promise<DenseMatrix> {
  const degrees = await evaluate(X.matmul(columnSums(X).T), { X: samples });
  return DenseMatrix.from(samples.rows, 1, (i) => (degrees.data[i] > 0 ? 1 / degrees.data[i] : 0));
}

/**
 * Graph-regularized NMF (Cai, He, Han and Huang, 2011): ‖X − W H‖² + λ tr(Wᵀ L W) with W, H ≥ 0, where L is the
 * Laplacian of the samples' neighbour graph. The default λ suits samples of unit length.
 *
 * The loss `'kl'` is kl(X, W H) + λ tr(Wᵀ L log W), a symmetrised divergence along the edges, and `'normalized-cut'`
 * weighs each sample's squared error by γ.
 *
 * The penalty can be scaled away, so the start's scale and the budget of 100 iterations are part of the method.
 */
export const gnmf = defineModel({
  name: 'gnmf',
  options: {
    rank: { is: 'count' },
    loss: { is: ['frobenius', 'kl', 'normalized-cut'], default: 'frobenius' },
    lambda: { is: 'nonnegative', default: 100 },
    neighbors: { is: 'count', default: 5 },
    weighting: { is: ['binary', 'heat', 'dot'], default: 'binary' },
    sigma: { is: 'positive', default: undefined },
  },
  declare: ({ rank, loss, lambda, ...neighborhood }) => {
    const A = graph('A', 'n');
    const W = variable('W', ['n', 'k'], nonnegative());
    const H = variable('H', ['k', 'm'], nonnegative());
    const weights = loss === 'normalized-cut' ? data('gamma', ['n', 1], { nonnegative: true }) : undefined;
    const [fit, roughness] =
      loss === 'kl'
        ? [kl(X, W.matmul(H)), trace(W.T.matmul(laplacian(A)).matmul(log(W)))]
        : [sumSquares(X.minus(W.matmul(H)), { weights }), smoothness(W, A)];
    return {
      problem: minimize(fit.named('fit'), roughness.times(parameter('lambda', lambda)).named('graph')),
      solver: 'multiplicative',
      order: ['H', 'W'],
      defaults: { maxIterations: 100, tolerance: 0 },
      prepare: async (samples) => ({
        X: samples,
        A: knnGraph(samples, neighborhood),
        k: rank,
        ...(weights && { gamma: await normalizedCutWeights(samples) }),
      }),
      start: ({ rows, columns }, { uniform }) => {
        const { codes, components } = unitComponents(uniform(rows, rank), uniform(rank, columns));
        return { W: codes, H: components };
      },
      readOut: ({ factors }) => unitComponents(factors.W, factors.H),
    };
  },
});
