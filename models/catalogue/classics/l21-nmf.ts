import { data, defineModel, l21, minimize, nonnegative, variable } from '../../framework/index.js';

/**
 * L2,1-robust NMF (Kong, Ding and Huang, 2011): Σ_i ‖x_i − w_i H‖ with W, H ≥ 0.
 * The lengths are not squared, so outlying samples have less influence.
 */
export const l21Nmf = defineModel({
  name: 'l21Nmf',
  options: { rank: { is: 'count' } },
  declare: ({ rank }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], nonnegative());
    const H = variable('H', ['k', 'm'], nonnegative());
    return {
      problem: minimize(l21(X.minus(W.matmul(H)), 'rows').named('fit')),
      shardsAlong: 'n',
      prepare: (samples) => ({ X: samples, k: rank }),
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.H }),
      transform: { along: 'n', values: (samples) => ({ X: samples }) },
    };
  },
});
