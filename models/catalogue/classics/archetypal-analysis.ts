import { data, defineModel, simplex, variable } from '../../framework/index.js';
import { sampleMixtures } from './sample-mixtures.js';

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
    return sampleMixtures(X, W, G, rank);
  },
});
