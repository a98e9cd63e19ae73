import {
  DenseMatrix,
  data,
  defineModel,
  type Matrix,
  minimize,
  nonnegative,
  sumSquares,
  variable,
} from '../../framework/index.js';

/**
 * Weighted NMF (Paatero and Tapper, 1994): Σ weights ⊙ (X − W H)² with W, H ≥ 0.
 * The weights go into `fit(X, { values: { weights } })`, and are 1 otherwise.
 */
export const weightedNmf = defineModel({
  name: 'weightedNmf',
  options: { rank: { is: 'count' } },
  declare: ({ rank }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const weights = data('weights', ['n', 'm'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], nonnegative());
    const H = variable('H', ['k', 'm'], nonnegative());
    const evenly = (samples: Matrix) => ({
      X: samples,
      weights: DenseMatrix.from(samples.rows, samples.columns, () => 1),
    });
    return {
      problem: minimize(sumSquares(X.minus(W.matmul(H)), { weights }).named('fit')),
      shardsAlong: 'n',
      prepare: (samples) => ({ ...evenly(samples), k: rank }),
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.H }),
      transform: { along: 'n', values: evenly },
    };
  },
});
