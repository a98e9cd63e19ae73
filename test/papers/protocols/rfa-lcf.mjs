import { clusteringAccuracy, DenseMatrix, kMeans, rfaLcf, selectRows, unitLength } from 'partwise';
import { createRandom } from '../../../dist/core/base/random.js';
import { loadLabelled, plainNmf } from '../scoring.mjs';

const counts = [2, 3, 4, 5, 6, 7, 8, 9];

/** 32 × 32 images, summed over blocks of 2 × 2. */
const halved = (X) =>
  DenseMatrix.from(X.rows, 256, (i, j) =>
    [0, 1, 32, 33].reduce((sum, step) => sum + X.get(i, 64 * Math.floor(j / 16) + 2 * (j % 16) + step), 0),
  );

const experiment = ({ options, maxIterations, ...described }) => ({
  data: 'UMIST, 575 images at 16 × 16',
  measure: 'accuracy, mean over 2 to 9 classes',
  ...described,
  run: async ({ path, seed, timed }) => {
    const { X: pixels, truth: classes } = await loadLabelled(path('umist_32x32.mat'));
    const all = unitLength(halved(pixels));
    const random = createRandom(seed);
    let [ours, nmf] = [0, 0];
    for (const clusters of counts) {
      const keys = new Map([...new Set(classes)].map((label) => [label, random.uniform()]));
      const drawn = [...keys.keys()].sort((a, b) => keys.get(a) - keys.get(b)).slice(0, clusters);
      const chosen = [...classes.keys()].filter((i) => drawn.includes(classes[i]));
      const [X, truth, rank] = [selectRows(all, chosen), chosen.map((i) => classes[i]), clusters + 1];
      const share = (found) => (100 * clusteringAccuracy(truth, found)) / counts.length;
      const fit = await timed(() => rfaLcf({ rank, ...options }).fit(X, { seed, maxIterations }));
      ours += share(await fit.labels(clusters));
      const { codes } = await plainNmf(X, rank, seed);
      nmf += share(kMeans(codes, { clusters, metric: 'cosine', restarts: 30, seed }).labels);
    }
    return { ours: [ours], nmf: [nmf] };
  },
});

export default [
  // The paper's stopping test fires after 7 or 8 iterations.
  { setting: 'the published weights, 8 iterations', maxIterations: 8, seeds: 1, reported: '48.8', target: [27.2] },
  {
    setting: 'P = I, α = 1, β = 0.1, 300 iterations',
    options: { learnProjection: false, alpha: 1, beta: 0.1 },
    maxIterations: 300,
    seeds: 4,
    reported: '–',
    target: [51.4],
  },
].map(experiment);
