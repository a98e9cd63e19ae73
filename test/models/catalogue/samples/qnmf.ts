const similarities = (rows) =>
  rows.map((a) => rows.map((b) => a.reduce((sum, value, t) => sum + value * b[t], 0) / 12));
const twoGraphs = (rows) => [similarities(rows), similarities(rows.toReversed())];

export default [
  { name: 'qnmf', options: { rank: 3 } },
  { name: 'qnmf', options: { rank: 3, loss: 'alpha', order: 0.5 } },
  { name: 'qnmfProjective', options: { rank: 3 }, transforms: true },
  { name: 'qnmfTwoWay', options: { rank: 3, featureRank: 2 } },
  ...['qnmfSymmetric', 'qnmfKernel', 'qnmfHmm'].map((name) => ({ name, options: { rank: 3 }, input: 'graph' })),
  ...[{ loss: 'frobenius' }, { loss: 'kl' }, { mu: 5 }].map((options) => ({
    name: 'qnmfMatching',
    options,
    input: twoGraphs,
  })),
];
