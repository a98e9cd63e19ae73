import { asMatrix, ktrr } from '../../../../index.js';

function read({ inputs, params: { kernel, r, ...weights }, start }) {
  const imageWidth = inputs.X[0][0].length;
  return {
    model: ktrr({
      ...weights,
      clusters: 2,
      imageWidth,
      directions: r,
      kernel: kernel === 'poly' ? 'polynomial' : kernel,
      kernelRank: inputs.X.length * imageWidth,
    }),
    X: inputs.X.map((image) => image.flat()),
    // Eigenvectors have no fixed sign, so the new P is checked through Z, which depends on P Pᵀ.
    factors: (given) => ({ ...(given === start && { P: given.P }), Z: asMatrix(given.Z).transpose() }),
  };
}

export default { ktrr: read, 'ktrr-poly': read, 'ktrr-linear': read };
