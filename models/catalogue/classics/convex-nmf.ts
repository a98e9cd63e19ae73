import {
  data,
  defineModel,
  evaluate,
  minimize,
  nonnegative,
  simplex,
  sumSquares,
  variable,
} from '../../framework/index.js';
import { clusterMeans } from './starts.js';

/**
 * Convex NMF (Ding, Li and Jordan, 2010): ‖X − W G X‖² with W ≥ 0, for data of either sign.
 * The rows of G are on the simplex, so each component is a weighted mean of samples.
 */
export const convexNmf = defineModel({
  name: 'convexNmf',
  options: { rank: { is: 'count' } },
  declare: ({ rank }) => {
    const X = data('X', ['n', 'm']);
    const W = variable('W', ['n', 'k'], nonnegative());
    const G = variable('G', ['k', 'n'], simplex('rows'));
    const H = G.matmul(X);
    return {
      problem: minimize(sumSquares(X.minus(W.matmul(H))).named('fit')),
      // The components are made of the training samples, also when X holds new ones.
      prepare: (samples) => ({ X: samples, training: samples, k: rank }),
      start: (samples, { options }) => ({ G: clusterMeans(samples, rank, options.seed) }),
      readOut: async ({ factors, values }) => ({
        codes: factors.W,
        components: await evaluate(H, { G: factors.G, X: values.training }),
      }),
      transform: { along: 'n', solve: ['W'], values: (samples) => ({ X: samples }) },
    };
  },
});
