import {
  compile,
  type DenseMatrix,
  data,
  defineModel,
  type Expression,
  evaluate,
  graph,
  knnGraph,
  type Matrix,
  minimize,
  nonnegative,
  pairwiseDistances,
  parameter,
  smoothness,
  sumSquares,
  trace,
  variable,
} from '../../framework/index.js';

/** C decodes the codes W, and its transpose encodes the samples. */
const autoencoder = (X: Expression, W: Expression, C: Expression) => [
  sumSquares(X.minus(W.matmul(C))).named('decoder'),
  sumSquares(W.minus(X.matmul(C.T))).named('encoder'),
];

/**
 * Deep autoencoder-like NMF with contrastive regularization and feature relationship preservation (Salahian,
 * Akhlaghian Tab, Seyedi and Chavoshinejad, 2023). With C = H_l ⋯ H₁ and W, H₁, …, H_l ≥ 0:
 *
 *     ‖X − W C‖² + ‖W − X Cᵀ‖² + λ₁ tr(Wᵀ R W) + λ₂ Σ A_ij ‖w_i − w_j‖² + ‖XᵀX − λ₃ CᵀC‖²
 *
 * R holds the samples' squared distances, and A is their heat-weighted neighbour graph. The start fits the first two
 * terms layer by layer, each to the codes of the layer before.
 */
export const danmfCrfr = defineModel({
  name: 'danmfCrfr',
  options: {
    rank: { is: 'count', default: 80 },
    hidden: { is: ['none'], or: 'counts', default: [120, 100] },
    lambda1: { is: 'nonnegative', default: 1e-4 },
    lambda2: { is: 'nonnegative', default: 10 },
    lambda3: { is: 'nonnegative', default: 1 },
    neighbors: { is: 'count', default: undefined },
    sigma: { is: 'positive', default: 1000 },
    stageIterations: { is: 'count', default: 500 },
  },
  declare: ({ rank, hidden, lambda1, lambda2, lambda3, neighbors, sigma, stageIterations }) => {
    const sizes = hidden === 'none' ? [rank] : [...hidden, rank];
    const dims = ['m', ...sizes.slice(1).map((_, i) => `k${i + 1}`), 'k'];
    const names = sizes.map((_, i) => `H${i + 1}`);
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], nonnegative());
    const layers: Expression[] = names.map((name, i) => variable(name, [dims[i + 1], dims[i]], nonnegative()));
    const C = layers.reduce((below, layer) => layer.matmul(below));
    return {
      problem: minimize(
        ...autoencoder(X, W, C),
        trace(W.T.matmul(graph('R', 'n')).matmul(W))
          .times(parameter('lambda1', lambda1))
          .named('repulsion'),
        smoothness(W, graph('A', 'n')).times(2).times(parameter('lambda2', lambda2)).named('attraction'),
        sumSquares(X.T.matmul(X).minus(C.T.matmul(C).times(parameter('lambda3', lambda3)))).named('features'),
      ),
      solver: 'multiplicative',
      order: [...names, 'W'],
      defaults: { maxIterations: 1000, tolerance: 0 },
      prepare: (samples) => ({
        X: samples,
        R: pairwiseDistances(samples, { squared: true }),
        A: knnGraph(samples, {
          neighbors: neighbors ?? Math.floor(Math.log2(samples.rows)) + 1,
          weighting: 'heat',
          sigma: sigma ** 2,
          symmetrize: 'mean',
        }),
        ...Object.fromEntries(sizes.map((size, i) => [dims[i + 1], size])),
      }),
      start: async (samples, { uniform, options }) => {
        const H = variable('H', ['k', 'm'], nonnegative());
        const stage = compile(minimize(...autoencoder(X, W, H)), { solver: 'multiplicative', order: ['H', 'W'] });
        const settings = { ...options, maxIterations: stageIterations, tolerance: 0 };
        const start: Record<string, DenseMatrix> = {};
        for (const [i, k] of sizes.entries()) {
          const below: Matrix = start.W ?? samples;
          const init = { W: uniform(below.rows, k), H: uniform(k, below.columns) };
          const { factors } = await stage.fit({ X: below, k }, { ...settings, init });
          Object.assign(start, { [names[i]]: factors.H, W: factors.W });
        }
        return start;
      },
      readOut: async ({ factors, values }) => ({
        codes: factors.W,
        components: (await evaluate(C, values)) as DenseMatrix,
      }),
      transform: async (samples, { factors }) =>
        (await evaluate(X.matmul(C.T), { ...factors, X: samples })) as DenseMatrix,
    };
  },
});
