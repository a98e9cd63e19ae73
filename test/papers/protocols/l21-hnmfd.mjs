import { DenseMatrix, l21Hnmfd } from 'partwise';
import { clusterScores, loadLabelled, plainNmf } from '../scoring.mjs';

export default [
  { data: 'ORL', file: 'orl_32x32.mat', rank: 40, lambda: 0.001, reported: '59.2 / 76.1', target: [59, 75.4] },
  { data: 'Yale', file: 'yale_32x32.mat', rank: 15, lambda: 0.01, reported: '42.9 / 46.9', target: [35.6, 42] },
].map(({ file, rank, lambda, ...experiment }) => ({
  ...experiment,
  setting: `pixels in [0, 1], λ = ${lambda}`,
  measure: 'ACC / NMI',
  seeds: 5,
  run: async ({ path, seed, timed }) => {
    const { X: pixels, truth } = await loadLabelled(path(file));
    const X = DenseMatrix.from(pixels.rows, pixels.columns, (i, j) => pixels.get(i, j) / 255);
    const fit = await timed(() => l21Hnmfd({ rank, lambda }).fit(X, { seed }));
    const score = async (found) => clusterScores(truth, await found.labels());
    return { ours: await score(fit), nmf: await score(await plainNmf(X, rank, seed)) };
  },
}));
