import { tsNmf } from '../../../../index.js';

const flatten = (images) => images.map((image) => image.flat());

export default {
  'ts-nmf': ({ inputs, params: { k, r, ...weights }, start }) => ({
    model: tsNmf({ ...weights, rank: k, directions: r, imageWidth: inputs.X[0][0].length }),
    X: flatten(inputs.X),
    // Eigenvectors have no fixed sign, so the new P and Q are checked through V, which depends on P Pᵀ and Q Qᵀ.
    factors: (given) => ({ ...(given === start && { P: given.P, Q: given.Q }), V: given.V, U: flatten(given.U) }),
  }),
};
