import { asMatrix, robustNmf, robustWnmf } from '../../../../index.js';

const flip = (rows) => asMatrix(rows).transpose();

export default {
  'robust-nmf': ({ inputs, params: { k, lambda } }) => ({
    model: robustNmf({ rank: k, lambda }),
    X: flip(inputs.X),
    factors: ({ U, V, Ep, En }) => ({ W: flip(V), H: flip(U), Ep: flip(Ep), En: flip(En) }),
  }),
  'robust-nmf-wnmf': ({ inputs, params: { k } }) => ({
    model: robustWnmf({ rank: k }),
    X: flip(inputs.X),
    options: { values: { M: flip(inputs.Mask) } },
    factors: ({ U, V }) => ({ W: flip(V), H: flip(U) }),
  }),
};
