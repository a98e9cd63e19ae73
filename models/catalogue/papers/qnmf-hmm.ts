import { data, defineModel, evaluate, minimize, PartwiseError, simplex, sum, variable } from '../../framework/index.js';
import { largestCode } from '../classics/largest-code.js';
import { divergence, lossOptions } from './qnmf.js';

/**
 * A hidden Markov model from pairs of consecutive symbols (Yang and Oja, 2012): X ≈ W Y Wᵀ. Each column of W is a
 * state's distribution over the symbols, and Y is the joint distribution of consecutive states.
 *
 * `fit` takes counts or frequencies, and scales them to sum to 1.
 */
export const qnmfHmm = defineModel({
  name: 'qnmfHmm',
  options: { rank: { is: 'count' }, ...lossOptions },
  declare: ({ rank, ...loss }) => {
    const X = data('X', ['n', 'n'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], simplex('columns'));
    const Y = variable('Y', ['k', 'k'], simplex('all'));
    const following = Y.matmul(W.T);
    return {
      problem: minimize(divergence(X, W.matmul(following), loss)),
      solver: 'multiplicative',
      order: ['W', 'Y'],
      defaults: { maxIterations: 10000, tolerance: 0 },
      prepare: async (pairs) => {
        const total = await evaluate(sum(X), { X: pairs });
        if (total === 0)
          throw new PartwiseError(
            'value',
            'X is all zero, but qnmfHmm needs counts of symbol pairs. Count at least one pair.',
          );
        return { X: await evaluate(X.over(total), { X: pairs }), k: rank };
      },
      reconstructs: false,
      readOut: async ({ factors, values }) => ({
        codes: factors.W,
        components: await evaluate(following, values),
      }),
      cluster: largestCode,
    };
  },
});
