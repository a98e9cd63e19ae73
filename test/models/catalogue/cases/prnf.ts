import { asMatrix, prnf } from '../../../../index.js';

const read = ({ inputs, params: { K, norm, lambda1, lambda2, neighbours } }) => ({
  model: prnf({ rank: K, penalty: norm === 'l12' ? 'l1/2' : norm, lambda1, lambda2, neighbors: neighbours }),
  X: asMatrix(inputs.X).transpose(),
  factors: ({ U, E }) => ({ U, E: asMatrix(E).transpose() }),
  constants: ({ A }) => ({ A: [A, inputs.W] }),
});

export default { 'prnf-l12': read, 'prnf-l1': read, 'prnf-l21': read };
