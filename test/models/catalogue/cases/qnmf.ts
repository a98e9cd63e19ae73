import {
  asMatrix,
  qnmf,
  qnmfHmm,
  qnmfKernel,
  qnmfMatching,
  qnmfProjective,
  qnmfSymmetric,
  qnmfTwoWay,
} from '../../../../index.js';

function lossOf({ divergence, order }) {
  // The paper's β is the usual one minus 1.
  if (divergence === 'beta') return order === -1 ? { loss: 'itakura-saito' } : { loss: 'beta', order: order + 1 };
  return { loss: { euclidean: 'frobenius', i: 'kl', 'dual-i': 'dual-kl' }[divergence] ?? divergence, order };
}

const forms = {
  general: ({ X, ...values }, options) => ({ model: qnmf(options), X, options: { values } }),
  pnmf: ({ X }, options) => ({ model: qnmfProjective(options), X: asMatrix(X).transpose() }),
  snmf: ({ X }, options) => ({ model: qnmfSymmetric(options), X }),
  kernel: ({ A, K }, { rank }) => ({ model: qnmfKernel({ rank }), X: A, constants: (built) => ({ K: [built.K, K] }) }),
  bi: ({ X }, options, { start }) => ({ model: qnmfTwoWay({ ...options, featureRank: start.R[0].length }), X }),
  hmm: ({ X }, options, { params }) => ({
    model: qnmfHmm(options),
    X,
    valueOnly: params.rule === 'soft' ? 'the published rule does not keep the sums at 1' : undefined,
  }),
  match: ({ A, B }, { loss }, { params }) => ({ model: qnmfMatching({ loss, mu: params.mu }), X: [B, A] }),
};

function read(content) {
  const { inputs, params, start } = content;
  const options = { rank: (start.W ?? start.L)[0].length, ...lossOf(params) };
  const stepDiffers =
    params.divergence === 'dual-i'
      ? 'a guarded ratio takes the place of the printed exponential rule, which can raise the objective'
      : undefined;
  return { stepDiffers, factors: (given) => given, ...forms[params.form](inputs, options, content) };
}

const variants =
  'i is beta alpha hellinger gamma renyi dual-i pnmf snmf kernel bi hmm hmm-soft hmm-kl match-eu match-i match-penalty';

export default Object.fromEntries(
  ['qnmf', ...variants.split(' ').map((name) => `qnmf-${name}`)].map((name) => [name, read]),
);
