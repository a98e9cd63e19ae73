import { asMatrix, lonmf } from '../../../../index.js';

const transposed = (rows) => asMatrix(rows).transpose();

export default {
  lonmf: ({ inputs, params: { K, alpha, beta, gamma } }) => ({
    model: lonmf({ perClass: K, alpha, beta, ridge: gamma }),
    X: transposed(inputs.X),
    options: { labels: inputs.labels },
    factors: ({ B, C }) => ({ H: transposed(B), W: transposed(C) }),
    constants: ({ Y }) => ({ H: [Y.transpose(), inputs.H] }),
  }),
};
