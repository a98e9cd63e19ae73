import { asMatrix, npnmf } from '../../../../index.js';

export default {
  npnmf: ({ inputs, params }) => ({
    model: npnmf({ rank: params.m, mu: params.mu, neighbors: params.k, ridge: params.reg, unitCodes: params.unitRows }),
    X: asMatrix(inputs.X).transpose(),
    options: { values: { L: inputs.L } },
    factors: ({ U, V }) => ({ W: asMatrix(V).transpose(), H: asMatrix(U).transpose() }),
    constants: ({ L }) => ({ L: [L, inputs.L] }),
    stepDiffers:
      params.unitRows &&
      'unit length is a constraint that projected gradient steps keep, not a rescale after each step',
  }),
};
