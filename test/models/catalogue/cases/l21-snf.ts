import { asMatrix, l21Snf } from '../../../../index.js';

export default {
  'l21-snf': ({ inputs, params }) => ({
    model: l21Snf({ rank: params.k, alpha: params.alpha, beta: params.beta, neighbors: params.p }),
    X: asMatrix(inputs.X).transpose(),
    options: { values: { A: inputs.w } },
    factors: ({ U, V }) => ({ W: V, H: asMatrix(U).transpose() }),
    constants: ({ A }) => ({ A: [A, inputs.w] }),
    stepDiffers: 'the step of W takes its weights from the new H, where the reference keeps those of the old one',
  }),
};
