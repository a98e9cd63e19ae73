import {
  data,
  defineModel,
  evaluate,
  minimize,
  nonnegative,
  sumSquares,
  unitComponents,
  variable,
} from '../../framework/index.js';
import { clusterMeans } from './starts.js';

/**
 * Concept factorization (Xu and Gong, 2004): ‖X − W G X‖² with X, W, G ≥ 0.
 * The concepts G X are read out at length 1.
 */
export const conceptFactorization = defineModel({
  name: 'conceptFactorization',
  options: { rank: { is: 'count' } },
  declare: ({ rank }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], nonnegative());
    const G = variable('G', ['k', 'n'], nonnegative());
    const H = G.matmul(X);
    return {
      problem: minimize(sumSquares(X.minus(W.matmul(H))).named('fit')),
      // The components are made of the training samples, also when X holds new ones.
      prepare: (samples) => ({ X: samples, training: samples, k: rank }),
      start: (samples, { options }) => ({ G: clusterMeans(samples, rank, options.seed) }),
      readOut: async ({ factors, values }) =>
        unitComponents(factors.W, await evaluate(H, { G: factors.G, X: values.training })),
      transform: { along: 'n', solve: ['W'], values: (samples) => ({ X: samples }) },
    };
  },
});
