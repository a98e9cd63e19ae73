import { asMatrix, msnmfsc } from '../../../../index.js';

const transposed = (rows) => asMatrix(rows).transpose();

export default {
  msnmfsc: ({ inputs, params: { K, p, alpha, beta, eta, gamma } }) => ({
    model: msnmfsc({ rank: K, neighbors: p, weighting: 'binary', alpha, beta, eta, gamma }),
    X: transposed(inputs.X),
    options: { labels: inputs.labels },
    factors: ({ U, V }) => ({ H: transposed(U), W: V }),
    constants: (values) =>
      Object.fromEntries(inputs.Stilde.map((stored, q) => [`Stilde ${q + 1}`, [values[`A${q + 1}`], stored]])),
  }),
};
