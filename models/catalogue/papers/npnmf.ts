import {
  data,
  defineModel,
  evaluate,
  lleWeights,
  minimize,
  nonnegative,
  parameter,
  pseudoInverse,
  reconstructionEnergy,
  sumSquares,
  trace,
  unitLength,
  unitNorm,
  variable,
} from '../../framework/index.js';

/**
 * Neighbourhood-preserving NMF (Gu and Zhou, 2009): ‖X − W H‖² + μ tr(Wᵀ L W) with W, H ≥ 0 and
 * L = (I − M)ᵀ(I − M), where row i of M mixes sample i from its neighbours, as in locally linear embedding.
 *
 * `unitCodes` keeps the columns of W at length 1, without which the penalty can be scaled away.
 * New samples are mapped by the pseudo-inverse of H, or by its transpose.
 */
export const npnmf = defineModel({
  name: 'npnmf',
  options: {
    rank: { is: 'count' },
    mu: { is: 'nonnegative', default: 1 },
    neighbors: { is: 'count', default: 5 },
    ridge: { is: 'positive', default: 1e-3 },
    unitCodes: { is: 'boolean', default: true },
    projection: { is: ['pseudo-inverse', 'transpose'], default: 'pseudo-inverse' },
  },
  declare: ({ rank, mu, neighbors, ridge, unitCodes, projection }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const L = data('L', ['n', 'n'], { semidefinite: true });
    const W = variable('W', ['n', 'k'], nonnegative(), ...(unitCodes ? [unitNorm('columns')] : []));
    const H = variable('H', ['k', 'm'], nonnegative());
    const published = { method: 'multiplicative', exponent: 0.5 } as const;
    return {
      problem: minimize(
        sumSquares(X.minus(W.matmul(H))).named('fit'),
        trace(W.T.matmul(L).matmul(W)).times(parameter('mu', mu)).named('neighborhood'),
      ),
      solver: { H: published, W: unitCodes ? { method: 'gradient', innerIterations: 3 } : published },
      order: ['H', 'W'],
      defaults: { maxIterations: 200, tolerance: 0 },
      prepare: (samples) => ({
        X: samples,
        L: reconstructionEnergy(lleWeights(samples, { neighbors, ridge })),
        k: rank,
      }),
      start: ({ rows, columns }, { uniform }) => ({
        W: unitLength(uniform(rank, rows)).transpose(),
        H: uniform(rank, columns),
      }),
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.H }),
      transform: (samples, { factors }) =>
        evaluate(X.matmul(data('P', ['m', 'k'])), {
          X: samples,
          P: projection === 'transpose' ? factors.H.transpose() : pseudoInverse(factors.H),
        }),
    };
  },
});
