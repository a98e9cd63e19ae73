import { DenseMatrix, danmfCrfr } from 'partwise';
import { clusterScores, loadLabelled, plainNmf } from '../scoring.mjs';

export default [
  {
    data: 'Yale',
    setting: 'pixels in [0, 1], layers 120-100-80, 300 + 300 iterations',
    measure: 'ACC / NMI',
    reported: '49.0 / 54.9',
    target: [36, 43],
    seeds: 3,
    run: async ({ path, seed, timed }) => {
      const { X: pixels, truth } = await loadLabelled(path('yale_32x32.mat'));
      const X = DenseMatrix.from(pixels.rows, pixels.columns, (i, j) => pixels.get(i, j) / 255);
      const fit = await timed(() => danmfCrfr({ stageIterations: 300 }).fit(X, { seed, maxIterations: 300 }));
      const score = async (found) => clusterScores(truth, await found.labels(15));
      return { ours: await score(fit), nmf: await score(await plainNmf(X, 15, seed)) };
    },
  },
];
