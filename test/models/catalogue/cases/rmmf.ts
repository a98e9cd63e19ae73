import { asMatrix, rmmf } from '../../../../index.js';

export default {
  rmmf: ({ inputs, params: { d, k, alpha, beta, sigma } }) => ({
    model: rmmf({ rank: d, clusters: k, alpha, beta, sigma }),
    X: asMatrix(inputs.X).transpose(),
    options: { values: { A: inputs.W } },
    factors: ({ P, Y, U, V }) => ({ P, Y: asMatrix(Y).transpose(), U, N: U, V: asMatrix(V).transpose() }),
    // The case stores four decimals, and leaves out the diagonal, which has no effect on a Laplacian.
    constants: ({ A }) => ({
      A: [A.to2DArray().map((row, i) => row.map((weight, j) => (i === j ? 0 : Number(weight.toFixed(4))))), inputs.W],
    }),
    stepDiffers:
      'the derived splitting keeps the graph terms whole, where the case makes them bilinear in copies of Y and U',
  }),
};
