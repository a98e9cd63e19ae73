import { adjustedRandIndex, joinColumns, normalizedMutualInformation, readLabels, readMatrices, rmsc } from 'partwise';
import { plainNmf } from '../scoring.mjs';

const scores = (truth, found) => [
  100 * normalizedMutualInformation(truth, found),
  100 * adjustedRandIndex(truth, found),
];

export default [
  {
    data: 'WebKB, 1051 pages',
    setting: 'λ = 0.005, median bandwidth',
    measure: 'NMI / ARI',
    reported: '77.9 / 88.5',
    target: [70],
    // The problem is convex and the start is fixed, so a seed reaches only the closing k-means.
    seeds: 1,
    async run({ path, seed, timed }) {
      const file = path('mv_webkb_1051.mat');
      const [views, truth] = [await readMatrices(file, { variable: 'X' }), await readLabels(file, { variable: 'y' })];
      const found = await timed(async () => (await rmsc({ clusters: 2 }).fit(views, { seed })).labels());
      const baseline = await plainNmf(joinColumns(views), 2, seed);
      return { ours: scores(truth, found), nmf: scores(truth, await baseline.labels()) };
    },
  },
];
