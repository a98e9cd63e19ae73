import { data, defineModel, evaluate, minimize, nonnegative, variable } from '../../framework/index.js';
import { largestCode } from '../classics/largest-code.js';
import { divergence, lossOptions } from './qnmf.js';

/**
 * Two-way clustering by Bi-QNMF (Yang and Oja, 2012): X ≈ L Lᵀ X R Rᵀ with L, R ≥ 0. The largest entry in a row of L
 * is a sample's cluster, and that in a row of R a feature's.
 *
 * The objective has long plateaus, so a fit runs its whole budget.
 */
export const qnmfTwoWay = defineModel({
  name: 'qnmfTwoWay',
  options: {
    rank: { is: 'count' },
    featureRank: { is: 'count', default: undefined },
    ...lossOptions,
    loss: { ...lossOptions.loss, default: 'kl' },
  },
  declare: ({ rank, featureRank = rank, ...loss }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const L = variable('L', ['n', 'k'], nonnegative());
    const R = variable('R', ['m', 'r'], nonnegative());
    const profiles = L.T.matmul(X).matmul(R).matmul(R.T);
    return {
      problem: minimize(divergence(X, L.matmul(profiles), loss)),
      solver: 'multiplicative',
      order: ['L', 'R'],
      defaults: { maxIterations: 20000, tolerance: 0 },
      prepare: (samples) => ({ X: samples, k: rank, r: featureRank }),
      readOut: async ({ factors, values }) => ({
        codes: factors.L,
        components: await evaluate(profiles, values),
      }),
      cluster: largestCode,
    };
  },
});
