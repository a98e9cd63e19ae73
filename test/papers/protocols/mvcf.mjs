import { joinColumns, mvcf, readLabels, readMatrices, unitLength } from 'partwise';
import { clusterScores, plainNmf } from '../scoring.mjs';

export default [
  {
    data: '3-Sources',
    setting: 'counts, normalized-cut weighting, λ = 10, γ = 1000',
    measure: 'ACC / NMI',
    reported: '80.2 / 70.8',
    target: [68],
    seeds: 10,
    async run({ path, seed, timed }) {
      const file = path('mv_3sources.mat');
      const views = (await readMatrices(file, { variable: 'data' })).map((view) => view.transpose());
      const truth = await readLabels(file, { variable: 'truelabel{1}' });
      const fit = await timed(() => mvcf({ rank: 6, normalizedCut: true }).fit(views, { seed }));
      const plain = await plainNmf(joinColumns(views.map((view) => unitLength(view))), 6, seed);
      return {
        ours: clusterScores(truth, await fit.labels(), 'geometric'),
        nmf: clusterScores(truth, await plain.labels(), 'geometric'),
      };
    },
  },
];
