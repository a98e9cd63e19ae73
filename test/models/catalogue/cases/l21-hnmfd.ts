import { asMatrix, l21Hnmfd } from '../../../../index.js';

const transposed = (rows) => asMatrix(rows).transpose();

export default {
  'l21-hnmfd': ({ inputs, params: { K, lambda, mu, gamma, k, d } }) => ({
    model: l21Hnmfd({ rank: K, lambda, mu, gamma, neighbors: k, dimension: d }),
    X: transposed(inputs.X),
    factors: ({ U, V }) => ({ H: transposed(U), W: transposed(V) }),
    constants: ({ B }) => ({ B: [B, inputs.B] }),
  }),
};
