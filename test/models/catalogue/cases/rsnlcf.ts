import { asMatrix, rsnlcf } from '../../../../index.js';

const transposed = (rows) => asMatrix(rows).transpose();

export default {
  rsnlcf: ({ inputs, params: { K, mu, lambda, tau, eta, k, gamma } }) => ({
    model: rsnlcf({ rank: K, mu, lambda, tau, eta, neighbors: k - 1, ridge: gamma }),
    X: transposed(inputs.X),
    options: { labels: inputs.F.map((row) => row.indexOf(1)), values: { F: inputs.F } },
    factors: ({ U, V, Y }) => ({ H: transposed(U), W: transposed(V), Y }),
    constants: ({ M, F }) => ({
      M: [M, inputs.M],
      F: [F, inputs.F],
      E: [F.to2DArray().map((row) => Math.max(...row)), inputs.E.map((row, i) => row[i])],
    }),
    stepDiffers:
      'each block takes its weights from the newest factors and its proved exponent, where the reference reweights once an iteration and takes square roots',
  }),
};
