import { asMatrix, idrnmf } from '../../../../index.js';

const transposed = (rows) => asMatrix(rows).transpose();

export default {
  idrnmf: ({ inputs, params: { r, gamma, zeta } }) => ({
    // The case gives the ζ, so the stages that would find them are cut short.
    model: idrnmf({ rank: r, gamma, stageIterations: 1 }),
    X: transposed(inputs.X),
    options: { values: { zeta1: zeta[0], zeta2: zeta[1], zeta3: zeta[2] } },
    factors: ({ W, H }) => ({ H: transposed(W), W: transposed(H) }),
  }),
};
