import { data, defineModel, minimize, nonnegative, variable } from '../../framework/index.js';
import { largestCode } from '../classics/largest-code.js';
import { divergence, lossOptions } from './qnmf.js';

/** Symmetric NMF (Yang and Oja, 2012): X ≈ W Wᵀ with W ≥ 0, for a square matrix X of similarities. */
export const qnmfSymmetric = defineModel({
  name: 'qnmfSymmetric',
  options: { rank: { is: 'count' }, ...lossOptions },
  declare: ({ rank, ...loss }) => {
    const X = data('X', ['n', 'n'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], nonnegative());
    return {
      problem: minimize(divergence(X, W.matmul(W.T), loss)),
      solver: 'multiplicative',
      defaults: { maxIterations: 2000, tolerance: 0 },
      prepare: (similarities) => ({ X: similarities, k: rank }),
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.W.transpose() }),
      cluster: largestCode,
    };
  },
});
