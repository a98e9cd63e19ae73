import { asMatrix, mvcf } from '../../../../index.js';

const transposed = (rows) => asMatrix(rows).transpose();

const read = ({ inputs, params: { k, lambda, gamma, scale } }) => ({
  model: mvcf({ views: inputs.X.length, rank: k, lambda, gamma, scale, repeats: 1 }),
  X: inputs.X.map(transposed),
  factors: ({ W, H, S, alpha }) => ({
    ...Object.fromEntries(
      W.flatMap((_, v) => [
        [`W${v + 1}`, W[v]],
        [`H${v + 1}`, transposed(H[v])],
      ]),
    ),
    S,
    alpha: alpha.map((weight) => [weight]),
  }),
  stepDiffers:
    'W and H take the ratio of the gradient’s two sides, where the paper takes the root of a quadratic bound',
});

export default { mvcf: read, 'mvcf-unit': read };
