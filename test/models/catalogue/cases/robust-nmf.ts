import { asMatrix, robustNmf, robustWnmf } from '../../../../index.js';

const transposed = (rows) => asMatrix(rows).transpose();

export default {
  'robust-nmf': ({ inputs, params: { k, lambda } }) => ({
    model: robustNmf({ rank: k, lambda }),
    X: transposed(inputs.X),
    factors: ({ U, V, Ep, En }) => ({ W: transposed(V), H: transposed(U), Ep: transposed(Ep), En: transposed(En) }),
  }),
  'robust-nmf-wnmf': ({ inputs, params: { k } }) => ({
    model: robustWnmf({ rank: k }),
    X: transposed(inputs.X),
    options: { values: { M: transposed(inputs.Mask) } },
    factors: ({ U, V }) => ({ W: transposed(V), H: transposed(U) }),
  }),
};
