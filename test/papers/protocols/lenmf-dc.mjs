import { joinColumns, lenmfDc, nearestNeighborLabels, readLabels, readMatrices, tfIdf, unitLength } from 'partwise';
import { hiddenAccuracy, revealLabels } from '../partial-labels.mjs';
import { plainNmf } from '../scoring.mjs';

export default [
  {
    data: 'BBCSport',
    setting: '10 % labelled, tf-idf, rank 20, λ = 10; NMF by the nearest labelled code',
    measure: 'accuracy on the unlabelled',
    reported: '94.1',
    target: [94],
    seeds: 5,
    async run({ path, seed, timed }) {
      const file = path('mv_bbcsport.mat');
      const views = (await readMatrices(file, { variable: 'data' })).map((view) => unitLength(tfIdf(view.transpose())));
      const truth = await readLabels(file, { variable: 'truelabel{1}' });
      const labels = revealLabels(truth, 0.1, seed);
      const fit = await timed(() => lenmfDc({ rank: 20, lambda: 10 }).fit(views, { labels, seed }));
      const { codes } = await plainNmf(joinColumns(views), 20, seed);
      return {
        ours: [hiddenAccuracy(truth, labels, await fit.labels())],
        nmf: [hiddenAccuracy(truth, labels, nearestNeighborLabels(codes, labels, codes))],
      };
    },
  },
];
