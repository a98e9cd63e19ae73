import {
  DenseMatrix,
  data,
  defineModel,
  gaussianKernel,
  l1,
  markovClustering,
  minimize,
  nuclear,
  parameter,
  simplex,
  transitionMatrix,
  variable,
} from '../../framework/index.js';

/**
 * Robust multi-view spectral clustering (Xia, Pan, Du and Yin, 2014): ‖P‖_* + λ Σᵥ ‖Pᵥ − P‖₁ over the transition
 * matrices P, where Pᵥ is the random walk on the Gaussian kernel of view v. The problem is convex.
 *
 * Too small a λ makes all rows of P equal. The default suits about a thousand samples, and fewer need more.
 */
export const rmsc = defineModel({
  name: 'rmsc',
  input: 'views',
  options: {
    clusters: { is: 'count' },
    lambda: { is: 'nonnegative', default: 0.005 },
    bandwidth: { is: ['median', 'mean'], or: 'positive', default: 'median' },
  },
  declare: ({ clusters, lambda, bandwidth, views }) => {
    const walks = Array.from({ length: views }, (_, v) => data(`P${v + 1}`, ['n', 'n'], { nonnegative: true }));
    const P = variable('P', ['n', 'n'], simplex('rows'));
    const weight = parameter('lambda', lambda);
    const errors = walks.map((walk, v) =>
      l1(walk.minus(P))
        .times(weight)
        .named(`error${v + 1}`),
    );
    return {
      problem: minimize(nuclear(P).named('rank'), ...errors),
      solver: { method: 'admm', innerIterations: 1, penalty: { start: 1, growth: 1.3 } },
      defaults: { maxIterations: 35 },
      prepare: (Xs) =>
        Object.fromEntries(Xs.map((X, v) => [`P${v + 1}`, transitionMatrix(gaussianKernel(X, { bandwidth }))])),
      start: ([{ rows }]) => ({ P: DenseMatrix.from(rows, rows, () => 1 / rows) }),
      reconstructs: false,
      readOut: ({ factors }) => ({ codes: factors.P, components: factors.P }),
      cluster: (walk, count, { options }) =>
        markovClustering(walk, { clusters: count ?? clusters, seed: options.seed }),
    };
  },
});
