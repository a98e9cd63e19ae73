import { dmfMvc, joinColumns, spectralClustering, unitLength } from 'partwise';
import { heatGraph } from '../../../dist/models/catalogue/papers/dmf-mvc.js';
import { gaborMagnitudes, localBinaryPatterns } from '../image-features.mjs';
import { clusterScores, loadLabelled, plainNmf } from '../scoring.mjs';

/** The mean scores of three spectral clusterings of the codes, on the graph that the model's `labels` cuts. */
function spectralScores(truth, codes, seed) {
  const graph = heatGraph(codes, 5);
  const runs = [0, 1, 2].map((run) =>
    clusterScores(truth, spectralClustering(graph, { clusters: 15, seed: 3 * seed + run }), 'arithmetic'),
  );
  return runs[0].map((_, index) => runs.reduce((sum, scores) => sum + scores[index], 0) / runs.length);
}

export default [
  {
    data: 'Yale 32 × 32: pixels, LBP, Gabor',
    setting: 'layers 100 and 50, γ = 0.5, β = 0.01',
    measure: 'ACC / NMI',
    reported: '74.5 / 78.2',
    target: [67.8, 70.9],
    seeds: 3,
    async run({ path, seed, timed }) {
      const { X, truth } = await loadLabelled(path('yale_32x32.mat'));
      const views = [X, localBinaryPatterns(X, 8), gaborMagnitudes(X)].map((view) => unitLength(view));
      const fit = await timed(() => dmfMvc().fit(views, { seed }));
      const { codes } = await plainNmf(joinColumns(views), 50, seed);
      return { ours: spectralScores(truth, fit.codes, seed), nmf: spectralScores(truth, codes, seed) };
    },
  },
];
