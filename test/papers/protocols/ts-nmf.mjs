import { selectRows, tsNmf, unitLength } from 'partwise';
import { upright } from '../images.mjs';
import { clusterScores, loadLabelled, plainNmf } from '../scoring.mjs';

const experiment = (row, [file, ...names], options) => ({
  ...row,
  measure: 'ACC / NMI',
  seeds: 3,
  async run({ path, seed, timed }) {
    const { X, truth: all } = await loadLabelled(path(file), ...names);
    const kept = [...all.keys()].filter((i) => all[i] <= options.rank);
    const [images, truth] = [unitLength(upright(selectRows(X, kept), 32)), kept.map((i) => all[i])];
    const fit = await timed(() => tsNmf({ ...options, imageWidth: 32 }).fit(images, { seed }));
    const baseline = await plainNmf(images, options.rank, seed);
    return { ours: clusterScores(truth, await fit.labels()), nmf: clusterScores(truth, await baseline.labels()) };
  },
});

export default [
  experiment(
    { data: 'ORL', setting: 'r = 9, λ₁ = 1, λ₂ = 0.1, k-means start', reported: '68.0 / 81.3', target: [60] },
    ['orl_32x32.mat'],
    { rank: 40 },
  ),
  experiment(
    {
      data: 'Yale B, first 10 people',
      setting: 'r = 9, λ₁ = 0.001, λ₂ = 1, random start',
      reported: '66.0 / 64.7',
      target: [60],
    },
    ['yaleb_32x32.mat', 'fea', 'gnd'],
    { rank: 10, lambda1: 0.001, lambda2: 1, start: 'random' },
  ),
];
