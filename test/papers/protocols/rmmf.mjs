import { clusteringAccuracy, DenseMatrix, nearestNeighborLabels, rmmf } from 'partwise';
import { hiddenAccuracy } from '../partial-labels.mjs';
import { loadLabelled, plainNmf } from '../scoring.mjs';

// The published gains do not reproduce, so each fit is shown beside its own start: PCA, and k-means of its scores.
export default [
  {
    data: 'Yale',
    setting: 'first 5 images a person known, rank 50, α = 0.01, 5 neighbours, 60 iterations',
    measure: '1-NN accuracy / that of PCA',
    reported: '74.4 / 66.7',
    target: [60.3],
    seeds: 3,
    run: async ({ path, seed, timed }) => {
      const { X: pixels, truth } = await loadLabelled(path('yale_32x32.mat'));
      const X = DenseMatrix.from(pixels.rows, pixels.columns, (i, j) => pixels.get(i, j) / 255);
      const labels = truth.map((label, i) =>
        truth.slice(0, i).filter((other) => other === label).length < 5 ? label : null,
      );
      const score = ({ codes }) => hiddenAccuracy(truth, labels, nearestNeighborLabels(codes, labels, codes));
      const fitFor = (maxIterations) => rmmf({ rank: 50, clusters: 15, neighbors: 5 }).fit(X, { seed, maxIterations });
      return {
        ours: [score(await timed(() => fitFor(60))), score(await fitFor(0))],
        nmf: [score(await plainNmf(X, 50, seed))],
      };
    },
  },
  {
    data: 'COIL20',
    setting: 'rank 20, α = 1, 5 neighbours',
    measure: 'accuracy / that of its k-means start',
    reported: '86.9 / –',
    target: [67.6],
    seeds: 1,
    run: async ({ path, seed, timed }) => {
      const { X, truth } = await loadLabelled(path('coil20.mat'));
      const score = async (fit) => 100 * clusteringAccuracy(truth, await fit.labels());
      const fitFor = (maxIterations) => rmmf({ rank: 20, alpha: 1, neighbors: 5 }).fit(X, { seed, maxIterations });
      return {
        ours: [await score(await timed(() => fitFor(100))), await score(await fitFor(0))],
        nmf: [await score(await plainNmf(X, 20, seed))],
      };
    },
  },
];
