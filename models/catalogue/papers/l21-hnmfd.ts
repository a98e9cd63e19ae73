import {
  data,
  defineModel,
  hessianEnergy,
  l21,
  minimize,
  nonnegative,
  orthogonality,
  parameter,
  sumSquares,
  trace,
  variable,
} from '../../framework/index.js';

/**
 * ℓ2,1 norm and Hessian regularized NMF with discriminability (Luo, Peng and Fan, 2017):
 *
 *     ½ ‖X − W H‖² + λ tr(Wᵀ B W) + μ ‖WᵀW − I‖² + γ Σ_k ‖column k of W‖,   W, H ≥ 0,
 *
 * where B is the samples' Hessian energy. It scales as the data to the power −4: the default λ suits pixels in [0, 1].
 * With μ = γ = 0 this is the paper's HNMF.
 */
export const l21Hnmfd = defineModel({
  name: 'l21Hnmfd',
  options: {
    rank: { is: 'count' },
    lambda: { is: 'nonnegative', default: 1e-3 },
    mu: { is: 'nonnegative', default: 1e-3 },
    // The printed rule halves this term's gradient, so the paper's γ = 1 acts as 0.5.
    gamma: { is: 'nonnegative', default: 0.5 },
    neighbors: { is: 'count', default: 30 },
    dimension: { is: 'count', default: 4 },
  },
  declare: ({ rank, lambda, mu, gamma, ...neighborhood }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const B = data('B', ['n', 'n'], { symmetric: true });
    const W = variable('W', ['n', 'k'], nonnegative());
    const H = variable('H', ['k', 'm'], nonnegative());
    return {
      problem: minimize(
        sumSquares(X.minus(W.matmul(H)))
          .over(2)
          .named('fit'),
        trace(W.T.matmul(B).matmul(W)).times(parameter('lambda', lambda)).named('curvature'),
        orthogonality(W).times(parameter('mu', mu)).named('orthogonality'),
        l21(W, 'columns').times(parameter('gamma', gamma)).named('sparsity'),
      ),
      // The paper's exponent 1 can raise the objective when the quartic term dominates.
      solver: { H: 'multiplicative', W: { method: 'multiplicative', exponent: 'guarded' } },
      order: ['H', 'W'],
      defaults: { maxIterations: 200, tolerance: 0 },
      prepare: (samples) => ({ X: samples, B: hessianEnergy(samples, neighborhood), k: rank }),
      start: ({ rows, columns }, { uniform }) => ({ W: uniform(rows, rank), H: uniform(rank, columns) }),
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.H }),
    };
  },
});
