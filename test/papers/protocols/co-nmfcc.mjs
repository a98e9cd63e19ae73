import { coNmfcc, joinColumns, readLabels, readMatrices, unitLength } from 'partwise';
import { localBinaryPatterns } from '../image-features.mjs';
import { clusterScores, loadLabelled, plainNmf } from '../scoring.mjs';

async function compare(views, truth, rank, baseline, { seed, timed }) {
  const fit = await timed(() => coNmfcc({ rank }).fit(views, { seed }));
  const plain = await plainNmf(baseline, rank, seed);
  return { ours: clusterScores(truth, await fit.labels()), nmf: clusterScores(truth, await plain.labels()) };
}

export default [
  {
    data: 'UCI digits, Fourier and pixels',
    setting: 'λ = 0.05, σ = 0.001',
    measure: 'ACC / NMI',
    reported: '88.0 / 80.4',
    target: [82],
    seeds: 5,
    async run(run) {
      const file = run.path('mv_handwritten.mat');
      const [, fourier, , , pixels] = await readMatrices(file, { variable: 'X' });
      const joined = joinColumns([unitLength(fourier), unitLength(pixels)]);
      return compare([fourier, pixels], await readLabels(file, { variable: 'y' }), 10, joined, run);
    },
  },
  {
    data: 'ORL, pixels and LBP',
    setting: 'λ = 0.05, σ = 0.001; NMF on the pixels',
    measure: 'ACC / NMI',
    reported: '66.0 / 82.4',
    target: [46.2, 66.1],
    seeds: 3,
    async run(run) {
      const { X, truth } = await loadLabelled(run.path('orl_32x32.mat'));
      return compare([X, localBinaryPatterns(X)], truth, 40, X, run);
    },
  },
];
