import { data, defineModel, nonnegative, unitComponents, variable } from '../../framework/index.js';
import { sampleMixtures } from './sample-mixtures.js';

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
    const mixtures = sampleMixtures(X, W, G, rank);
    return {
      ...mixtures,
      readOut: async (state) => {
        const { codes, components } = await mixtures.readOut(state);
        return unitComponents(codes, components);
      },
    };
  },
});
