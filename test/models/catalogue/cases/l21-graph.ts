import { asMatrix, l21Graph } from '../../../../index.js';

export default {
  'l21-graph': ({ inputs, params: { alpha, beta, neighbors } }) => ({
    model: l21Graph({ clusters: 2, alpha, beta, neighbors }),
    X: asMatrix(inputs.X).transpose(),
    // The case's objective reads A alone, which is ours where W = A.
    factors: ({ A }) => ({ A, W: A }),
    constants: ({ S }) => ({ S: [S, inputs.S] }),
    stepDiffers: 'ADMM has its own multiplier and penalty',
  }),
};
