import { asMatrix, danmfCrfr } from '../../../../index.js';

const transposed = (rows) => asMatrix(rows).transpose();

export default {
  'danmf-crfr': ({ inputs, params: { lambda1, lambda2, lambda3, p, sigma, layers } }) => ({
    model: danmfCrfr({
      rank: layers.at(-1),
      hidden: layers.length > 1 ? layers.slice(0, -1) : 'none',
      lambda1,
      lambda2,
      lambda3,
      neighbors: p,
      sigma,
    }),
    X: transposed(inputs.X),
    factors: (given) => ({
      W: transposed(given.H),
      ...Object.fromEntries(layers.map((_, i) => [`H${i + 1}`, transposed(given[`W${i + 1}`])])),
    }),
    constants: ({ R, A }) => ({ Sminus: [R, inputs.Sminus], Splus: [A, inputs.Splus] }),
  }),
};
