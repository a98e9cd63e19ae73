import { asMatrix, rfaLcf } from '../../../../index.js';

const read = ({ inputs, params: { alpha, beta, gamma, epsilon, learnP }, start }) => ({
  model: rfaLcf({ rank: start.W[0].length, alpha, beta, gamma, epsilon, learnProjection: learnP }),
  X: asMatrix(inputs.X).transpose(),
  factors: ({ W, V, P, b, Q }) => ({ W, V, ...(learnP && { P }), b: [b], Q }),
  stepDiffers: 'each block takes its weights from the newest factors, and mixed signs are split term by term',
});

export default { 'rfa-lcf': read, 'rfa-lcf-fixed-p': read };
