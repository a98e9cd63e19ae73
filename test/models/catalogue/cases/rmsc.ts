import { asMatrix, rmsc } from '../../../../index.js';

export default {
  rmsc: ({ inputs, params }) => ({
    model: rmsc({ clusters: 2, lambda: params.lambda, views: inputs.P.length }),
    X: inputs.P.map((_, v) => asMatrix(inputs[`X${v + 1}`]).transpose()),
    factors: ({ Phat }) => ({ P: Phat }),
    constants: (values) => Object.fromEntries(inputs.P.map((walk, v) => [`P${v + 1}`, [values[`P${v + 1}`], walk]])),
    stepDiffers: 'ADMM has its own copies, multipliers and penalties',
  }),
};
