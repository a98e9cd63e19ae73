import { asMatrix, rfaLcf } from '../../../index.js';

const read = ({ inputs, params: { alpha, beta, gamma, epsilon, learnP }, start }) => ({
  model: rfaLcf({ rank: start.W[0].length, alpha, beta, gamma, epsilon, learnProjection: learnP }),
  X: asMatrix(inputs.X).transpose(),
  factors: ({ W, V, P, b, Q }) => ({ W, V, ...(learnP && { P }), b: [b], Q }),
  stepDiffers:
    'each block takes its weights from the newest factors, and the step of V splits the signs in another valid way',
});

export default { 'rfa-lcf': read, 'rfa-lcf-fixed-p': read };
