import { asMatrix, gnmf } from '../../../../index.js';

export default {
  gnmf: ({ inputs, params: { K, lambda, p, weighting, sigma, loss, rule } }) => ({
    model: gnmf({ rank: K, lambda, neighbors: p, weighting, sigma, loss: inputs.gamma ? 'normalized-cut' : loss }),
    X: asMatrix(inputs.X).transpose(),
    factors: ({ U, V }) => ({ W: V, H: asMatrix(U).transpose() }),
    constants: ({ A, gamma }) => ({ A: [A, inputs.W], ...(inputs.gamma && { gamma: [gamma, inputs.gamma] }) }),
    stepDiffers: loss === 'kl' ? 'the guard starts at the exponent 1, and the reference at 1/2' : undefined,
    valueOnly: rule === 'published' ? 'the published linear solve does not minimise this objective' : undefined,
  }),
};
