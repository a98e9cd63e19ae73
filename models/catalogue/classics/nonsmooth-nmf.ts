import {
  DenseMatrix,
  data,
  defineModel,
  evaluate,
  minimize,
  nonnegative,
  PartwiseError,
  sumSquares,
  variable,
} from '../../framework/index.js';

/**
 * Nonsmooth NMF (Pascual-Montano, Carazo, Kochi, Lehmann and Pascual-Marqui, 2006): ‖X − W S H‖² with W, H ≥ 0 and
 * S = (1 − θ) I + θ 11ᵀ / rank. S blurs the product, so W and H must be sparser to fit. The codes are W S.
 */
export const nonsmoothNmf = defineModel({
  name: 'nonsmoothNmf',
  options: { rank: { is: 'count' }, theta: { is: 'nonnegative', default: 0.5 } },
  declare: ({ rank, theta }) => {
    if (theta > 1)
      throw new PartwiseError('option', `The option theta of nonsmoothNmf must be from 0 to 1, but is ${theta}.`);
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const S = data('S', ['k', 'k'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], nonnegative());
    const H = variable('H', ['k', 'm'], nonnegative());
    return {
      problem: minimize(sumSquares(X.minus(W.matmul(S).matmul(H))).named('fit')),
      shardsAlong: 'n',
      prepare: (samples) => ({
        X: samples,
        S: DenseMatrix.from(rank, rank, (i, j) => (i === j ? 1 - theta : 0) + theta / rank),
      }),
      readOut: async ({ factors, values }) => ({ codes: await evaluate(W.matmul(S), values), components: factors.H }),
      transform: { along: 'n', values: (samples) => ({ X: samples }) },
    };
  },
});
