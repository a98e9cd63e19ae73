import { data, defineModel, nonnegative, simplex, variable } from '../../framework/index.js';
import { sampleMixtures } from './sample-mixtures.js';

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
    return sampleMixtures(X, W, G, rank);
  },
});
