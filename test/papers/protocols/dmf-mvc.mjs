import { dmfMvc, joinColumns, knnGraph, spectralClustering, unitLength } from 'partwise';
import { gaborMagnitudes, localBinaryPatterns } from '../image-features.mjs';
import { clusterScores, loadLabelled, plainNmf } from '../scoring.mjs';

export default [
  {
    data: 'Yale 32 × 32: pixels, LBP, Gabor',
    setting: 'layers 100 and 50, γ = 0.5, β = 0.01',
    measure: 'ACC / NMI',
    reported: '74.5 / 78.2',
    target: [67.8, 70.9],
    seeds: 2,
    async run({ path, seed, timed }) {
      const { X, truth } = await loadLabelled(path('yale_32x32.mat'));
      const views = [X, localBinaryPatterns(X, 8), gaborMagnitudes(X)].map((view) => unitLength(view));
      const fit = await timed(() => dmfMvc().fit(views, { seed }));
      const { codes } = await plainNmf(joinColumns(views), 50, seed);
      return {
        ours: clusterScores(truth, await fit.labels(15), 'arithmetic'),
        nmf: clusterScores(truth, spectralClustering(knnGraph(codes), { clusters: 15, seed }), 'arithmetic'),
      };
    },
  },
];
