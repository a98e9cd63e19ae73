import { asMatrix, gnmf } from '../../../index.js';

export default {
  gnmf: ({ inputs, params: { K, lambda, p, weighting, sigma, loss, rule } }) => ({
    model: gnmf({ rank: K, lambda, neighbors: p, weighting, sigma, loss: inputs.gamma ? 'normalized-cut' : loss }),
    X: asMatrix(inputs.X).transpose(),
    factors: ({ U, V }) => ({ W: V, H: asMatrix(U).transpose() }),
    constants: ({ A, gamma }) => ({ A: [A, inputs.W], ...(inputs.gamma && { gamma: [gamma, inputs.gamma] }) }),
    stepDiffers:
      loss === 'kl'
        ? 'L and log W are split by sign each on its own, not their product, and the guard starts at exponent 1'
        : undefined,
    valueOnly: rule === 'published' ? 'the published linear solve does not minimise this objective' : undefined,
  }),
};
