import { joinColumns, mvsl, nearestNeighborLabels, readLabels, readMatrices, SparseMatrix, unitLength } from 'partwise';
import { hiddenAccuracy, revealLabels } from '../partial-labels.mjs';
import { plainNmf } from '../scoring.mjs';

const experiment = (share, reported) => ({
  data: 'Reuters 1200, three languages',
  setting: `${100 * share} % labelled, local graphs, rank 50, α = 0.5`,
  measure: '9-NN accuracy / gain over α = β = 0',
  reported: `${reported} on another subset`,
  target: [undefined, 3],
  seeds: 3,
  async run({ path, seed, timed }) {
    const file = path('mv_reuters_1200.mat');
    const all = await readMatrices(file, { variable: 'X' });
    const views = [0, 3, 4].map((v) => unitLength(SparseMatrix.fromDense(all[v])));
    const truth = await readLabels(file, { variable: 'y' });
    const labels = revealLabels(truth, share, seed);
    const score = async (options) => {
      const fit = await timed(() => mvsl({ rank: 50, ...options }).fit(views, { labels, seed }));
      return hiddenAccuracy(truth, labels, await fit.labels());
    };
    const [ours, bare] = [await score({ alpha: 0.5 }), await score({ alpha: 0, beta: 0 })];
    const { codes } = await plainNmf(joinColumns(views), 50, seed);
    return {
      ours: [ours, ours - bare],
      nmf: [hiddenAccuracy(truth, labels, nearestNeighborLabels(codes, labels, codes, { neighbors: 9 }))],
    };
  },
});

export default [experiment(0.1, '70.6'), experiment(0.5, '77.3')];
