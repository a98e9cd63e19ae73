import {
  betaDivergence,
  data,
  defineModel,
  itakuraSaito,
  kl,
  minimize,
  nonnegative,
  sumSquares,
  variable,
} from '../../framework/index.js';

/**
 * Nonnegative matrix factorization (Lee and Seung, 1999): X ≈ W H with W, H ≥ 0.
 *
 * `loss` is `'frobenius'` for ‖X − W H‖², `'kl'`, `'itakura-saito'`, or the β of a β-divergence.
 */
export const nmf = defineModel({
  name: 'nmf',
  options: {
    rank: { is: 'count' },
    loss: { is: ['frobenius', 'kl', 'itakura-saito'], or: 'finite', default: 'frobenius' },
  },
  declare: ({ rank, loss }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], nonnegative());
    const H = variable('H', ['k', 'm'], nonnegative());
    const Y = W.matmul(H);
    const losses = { frobenius: sumSquares(X.minus(Y)), kl: kl(X, Y), 'itakura-saito': itakuraSaito(X, Y) };
    return {
      problem: minimize((typeof loss === 'number' ? betaDivergence(X, Y, loss) : losses[loss]).named('fit')),
      shardsAlong: 'n',
      prepare: (samples) => ({ X: samples, k: rank }),
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.H }),
      transform: { along: 'n', values: (samples) => ({ X: samples }) },
    };
  },
});
