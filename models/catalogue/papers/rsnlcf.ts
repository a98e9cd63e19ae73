import {
  argmaxRows,
  DenseMatrix,
  data,
  defineModel,
  l21,
  labelMatrix,
  minimize,
  nonnegative,
  parameter,
  rowSums,
  splineMatrix,
  sqrt,
  sum,
  sumSquares,
  trace,
  variable,
} from '../../framework/index.js';

/**
 * Robust semisupervised nonnegative local coordinate factorization (Jiang, Lv, Yan, Tang and Zhang, 2018):
 *
 *     ‖X − W H‖₂,₁ + μ Σ_if √(Σ_k W_ik (X_if − H_kf)²) + λ ‖W‖₂,₁ + τ (tr(Yᵀ M Y) + η Σ_labelled ‖y_i − f_i‖²)
 *
 * with W, H, Y ≥ 0. Both norms add the lengths of columns. M is the spline matrix, and F holds the known labels.
 * No term joins Y to W or H: the labels reach `labels()`, which reads Y, and never the codes.
 */
export const rsnlcf = defineModel({
  name: 'rsnlcf',
  labels: 'some',
  options: {
    rank: { is: 'count' },
    mu: { is: 'nonnegative', default: 1e-3 },
    lambda: { is: 'nonnegative', default: 1e-3 },
    tau: { is: 'positive', default: 10 },
    eta: { is: 'positive', default: 1e6 },
    neighbors: { is: 'count', default: 2 },
    ridge: { is: 'nonnegative', default: 1e-4 },
  },
  declare: ({ rank, neighbors, ridge, ...weights }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const M = data('M', ['n', 'n'], { symmetric: true });
    const F = data('F', ['n', 'c'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], nonnegative());
    const H = variable('H', ['k', 'm'], nonnegative());
    const Y = variable('Y', ['n', 'c'], nonnegative());
    const [mu, lambda, tau, eta] = (['mu', 'lambda', 'tau', 'eta'] as const).map((name) =>
      parameter(name, weights[name]),
    );
    // Σ_k W_ik (X_if − H_kf)², multiplied out.
    const spread = X.pow(2)
      .times(rowSums(W))
      .minus(X.times(W.matmul(H)).times(2))
      .plus(W.matmul(H.pow(2)));
    return {
      problem: minimize(
        l21(X.minus(W.matmul(H)), 'columns').named('fit'),
        sum(sqrt(spread)).times(mu).named('locality'),
        l21(W, 'columns').times(lambda).named('sparsity'),
        trace(Y.T.matmul(M).matmul(Y)).times(tau).named('spline'),
        sumSquares(Y.minus(F), { weights: rowSums(F) })
          .times(tau)
          .times(eta)
          .named('labels'),
      ),
      solver: 'multiplicative',
      order: ['H', 'W', 'Y'],
      defaults: { maxIterations: 200, tolerance: 0 },
      prepare: (samples, { labels }) => ({
        X: samples,
        M: splineMatrix(samples, { neighbors, ridge }),
        F: labelMatrix(labels),
        k: rank,
      }),
      start: ({ rows, columns }, { uniform, classes }) => ({
        W: uniform(rows, rank),
        H: uniform(rank, columns),
        Y: DenseMatrix.from(rows, classes.length, () => 1 / classes.length),
      }),
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.H }),
      cluster: (_codes, _count, { factors }) => argmaxRows(factors.Y),
      classifies: true,
    };
  },
});
