import { type Expression, evaluate, type ModelDeclaration, minimize, sumSquares } from '../../framework/index.js';
import { clusterMeans } from './starts.js';

/** ‖X − W G X‖², whose components G X are mixtures of the samples. The models differ in their constraints. */
export function sampleMixtures(
  X: Expression<'n', 'm'>,
  W: Expression<'n', 'k'>,
  G: Expression<'k', 'n'>,
  rank: number,
): ModelDeclaration {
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
}
