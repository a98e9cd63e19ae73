import {
  cosineSimilarity,
  DenseMatrix,
  data,
  defineModel,
  type Expression,
  evaluate,
  identity,
  kMeans,
  type Matrix,
  minimize,
  nonnegative,
  parameter,
  rowSums,
  sqrt,
  sum,
  sumSquares,
  variable,
  zeroDiagonal,
} from '../../framework/index.js';

/** The cosines between different samples, with each column scaled to sum to 1, so that Qᵀ X is as large as X. */
function cosineMixes(samples: Matrix): DenseMatrix {
  const cosines = cosineSimilarity(samples);
  const { rows } = cosines;
  const totals = Array.from({ length: rows }, (_, j) =>
    cosines.row(j).reduce((total, value, i) => (i === j ? total : total + value), 0),
  );
  return DenseMatrix.from(rows, rows, (i, j) => (i === j ? 0 : cosines.get(i, j) / (totals[j] || 1)));
}

/**
 * Robust flexible auto-weighted local-coordinate concept factorization (Zhang, Zhang, Li, Liu, Zeng, Yan and Wang, 2019):
 *
 *     ‖Y + 1b − V Wᵀ X‖₂,₁ + α Σ V_ir ‖y_i − (Wᵀ Y)_r‖² + β Σ_{F = Y, W, V} ‖F − Qᵀ F‖² + γ ‖P‖₂,₁
 *
 * with Y = X P, W, V, Q ≥ 0 and a zero diagonal in Q. ‖·‖₂,₁ sums √(‖row‖² + ε²).
 *
 * Zero factors minimize this for any data, and a learned P does shrink towards them. `learnProjection: false` keeps P = I.
 */
export const rfaLcf = defineModel({
  name: 'rfaLcf',
  options: {
    rank: { is: 'count' },
    alpha: { is: 'nonnegative', default: 1e4 },
    beta: { is: 'nonnegative', default: 1e6 },
    gamma: { is: 'nonnegative', default: 1e-4 },
    epsilon: { is: 'positive', default: 1e-8 },
    learnProjection: { is: 'boolean', default: true },
  },
  declare: ({ rank, alpha, beta, gamma, epsilon, learnProjection }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], nonnegative());
    const V = variable('V', ['n', 'k'], nonnegative());
    const P = learnProjection ? variable('P', ['m', 'm']) : identity('m');
    const b = variable('b', [1, 'm']);
    const Q = variable('Q', ['n', 'n'], nonnegative(), zeroDiagonal());
    const Y = X.matmul(P);
    const concepts = W.T.matmul(X);
    const lengths = (e: Expression) => sum(sqrt(rowSums(e.pow(2)).plus(epsilon ** 2)));
    const unexplained = (F: Expression<'n', string>) => sumSquares(F.minus(Q.T.matmul(F)));
    // ‖y − u‖² = ‖y‖² + ‖u‖² − 2 y·u, written out so that the term y·u reaches the numerator of V's step, as in the paper.
    const anchors = W.T.matmul(Y);
    const distances = rowSums(Y.pow(2))
      .plus(rowSums(anchors.pow(2)).T)
      .minus(Y.matmul(anchors.T).times(2));
    const published = { method: 'multiplicative', exponent: 0.5 } as const;
    return {
      problem: minimize(
        lengths(Y.plus(b).minus(V.matmul(concepts))).named('fit'),
        sum(V.times(distances)).times(parameter('alpha', alpha)).named('locality'),
        unexplained(Y).plus(unexplained(W)).plus(unexplained(V)).times(parameter('beta', beta)).named('graph'),
        lengths(P).times(parameter('gamma', gamma)).named('sparsity'),
      ),
      solver: { W: published, V: published, Q: published, b: 'exact', ...(learnProjection && { P: 'exact' }) },
      order: ['W', 'V', ...(learnProjection ? ['P'] : []), 'b', 'Q'],
      defaults: { maxIterations: 200, tolerance: 0 },
      prepare: (samples) => ({ X: samples, k: rank }),
      start: (samples, { uniform }) => ({
        W: uniform(samples.rows, rank),
        V: uniform(samples.rows, rank),
        b: new DenseMatrix(1, samples.columns),
        Q: cosineMixes(samples),
        ...(learnProjection && { P: DenseMatrix.from(samples.columns, samples.columns, (i, j) => Number(i === j)) }),
      }),
      reconstructs: false,
      readOut: async ({ factors, values }) => ({ codes: factors.V, components: await evaluate(concepts, values) }),
      cluster: (codes, count, { options }) =>
        kMeans(codes, {
          clusters: count ?? Math.min(rank, codes.rows),
          metric: 'cosine',
          restarts: 30,
          seed: options.seed,
        }).labels,
    };
  },
});
