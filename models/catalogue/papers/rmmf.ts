import {
  argmaxRows,
  DenseMatrix,
  data,
  defineModel,
  equal,
  evaluate,
  gaussianKernel,
  graph,
  kMeans,
  knnGraph,
  l21,
  minimize,
  nearestNeighborLabels,
  nonnegative,
  orthonormal,
  PartwiseError,
  parameter,
  smoothness,
  svd,
  unitLength,
  variable,
} from '../../framework/index.js';

/**
 * Robust manifold matrix factorization (Zhang, Zhang, Du, You and Tao, 2017), a robust PCA that feeds a robust k-means:
 *
 *     ‖X − Y Pᵀ‖₂,₁ + ‖Y − U V‖₂,₁ + α [tr(Yᵀ L Y) + tr(Uᵀ L U)] + β ‖V‖₂,₁     with PᵀP = I, UᵀU = I and U = N ≥ 0.
 *
 * ‖·‖₂,₁ sums the lengths of the rows, and L is the Laplacian of the weights exp(−‖x_i − x_j‖²/σ²), over all pairs or
 * only over `neighbors`. Y has `rank` columns, and U has one for each of the `clusters`.
 */
export const rmmf = defineModel({
  name: 'rmmf',
  options: {
    rank: { is: 'count' },
    clusters: { is: 'count', default: undefined },
    alpha: { is: 'nonnegative', default: 0.01 },
    beta: { is: 'nonnegative', default: 0.1 },
    sigma: { is: 'positive', default: undefined },
    neighbors: { is: 'count', default: undefined },
    penalty: { is: 'positive', default: undefined },
  },
  declare: ({ rank, clusters = rank, alpha, beta, sigma, neighbors, penalty = Math.max(1, 20 * alpha) }) => {
    const X = data('X', ['n', 'm']);
    const A = graph('A', 'n');
    const P = variable('P', ['m', 'k'], orthonormal());
    const Y = variable('Y', ['n', 'k']);
    const U = variable('U', ['n', 'c'], orthonormal());
    // With both constraints on U itself, each row would have one entry, and could hardly change its cluster.
    const N = variable('N', ['n', 'c'], nonnegative());
    const V = variable('V', ['c', 'k']);
    const features = X.matmul(P);
    // The default penalty is 2 α · degree, which bounds α ‖L‖₂, for degrees up to 10. Under a weak one U leaves its start.
    const admm = { method: 'admm', penalty: { start: penalty, growth: 1.05 } } as const;
    return {
      problem: minimize(
        l21(X.minus(Y.matmul(P.T)), 'rows').named('fit'),
        l21(Y.minus(U.matmul(V)), 'rows').named('clusters'),
        smoothness(Y, A).plus(smoothness(U, A)).times(parameter('alpha', alpha)).named('graph'),
        l21(V, 'rows').times(parameter('beta', beta)).named('sparsity'),
      ).subjectTo(equal(U, N)),
      solver: { V: admm, Y: { ...admm, innerIterations: 5 }, N: admm, P: admm, U: { ...admm, innerIterations: 1 } },
      order: ['V', 'Y', 'N', 'P', 'U'],
      defaults: { maxIterations: 100 },
      prepare: (samples) => {
        if (rank > Math.min(samples.rows, samples.columns))
          throw new PartwiseError(
            'option',
            `rmmf cannot find ${rank} orthonormal directions in ${samples.rows} × ${samples.columns} data. Lower the option rank.`,
          );
        const A = neighbors
          ? knnGraph(samples, { neighbors, weighting: 'heat', sigma: sigma && sigma ** 2 })
          : gaussianKernel(samples, { bandwidth: sigma ?? 'mean' });
        return { X: samples, A, k: rank, c: clusters };
      },
      // Uncentred PCA, and k-means of its scores.
      start: async (samples, { options }) => {
        const directions = svd(samples, { rank }).right;
        const scores = await evaluate(features, { X: samples, P: directions });
        const { labels } = kMeans(scores, { clusters, seed: options.seed });
        const members = unitLength(
          DenseMatrix.from(clusters, samples.rows, (c, i) => Number(labels[i] === c)),
        ).transpose();
        return {
          P: directions,
          Y: scores,
          U: members,
          N: members,
          V: await evaluate(U.T.matmul(Y), { U: members, Y: scores }),
        };
      },
      readOut: async ({ factors, values }) => ({
        codes: await evaluate(features, values),
        components: factors.P.transpose(),
      }),
      transform: (samples, { factors }) => evaluate(features, { X: samples, P: factors.P }),
      cluster: async (codes, count = clusters, { factors, values, options }) => {
        if (count !== clusters) return kMeans(codes, { clusters: count, seed: options.seed }).labels;
        // A fitted sample is its own nearest, and a new one joins the cluster of its nearest.
        return nearestNeighborLabels(await evaluate(features, values), argmaxRows(factors.U), codes);
      },
    };
  },
});
