import { msnmfsc, unitLength } from 'partwise';
import { drawPerClass } from '../partial-labels.mjs';
import { clusterScores, loadLabelled, plainNmf } from '../scoring.mjs';

export default [
  { data: 'UMIST', file: 'umist_32x32.mat', reported: '70.2 / 81.8', target: [65.9, 78.3], seeds: 5 },
  { data: 'COIL20', file: 'coil20.mat', reported: '83.9 / 91.1', target: [85.7, 89.9], seeds: 3 },
].map(({ file, ...experiment }) => ({
  ...experiment,
  setting: '10 % labelled, heat weights',
  measure: 'ACC / NMI',
  run: async ({ path, seed, timed }) => {
    const { X: pixels, truth } = await loadLabelled(path(file));
    const X = unitLength(pixels);
    const known = drawPerClass(truth, (size) => Math.round(size / 10), seed);
    const labels = truth.map((label, i) => (known.has(i) ? label : null));
    const fit = await timed(() => msnmfsc({ rank: 20 }).fit(X, { labels, seed }));
    const score = async (found) => clusterScores(truth, await found.labels());
    return { ours: await score(fit), nmf: await score(await plainNmf(X, 20, seed)) };
  },
}));
