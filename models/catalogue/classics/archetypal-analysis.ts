import { data, defineModel, evaluate, minimize, simplex, sumSquares, variable } from '../../framework/index.js';
import { clusterMeans } from './starts.js';

/**
 * Archetypal analysis (Cutler and Breiman, 1994): ‖X − W G X‖² with the rows of W and of G on the simplex.
 * The archetypes G X are mixes of samples, and the samples are mixes of archetypes.
 */
export const archetypalAnalysis = defineModel({
  name: 'archetypalAnalysis',
  options: { rank: { is: 'count' } },
  declare: ({ rank }) => {
    const X = data('X', ['n', 'm']);
    const W = variable('W', ['n', 'k'], simplex('rows'));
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
