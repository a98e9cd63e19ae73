import { ktrr } from 'partwise';
import { upright } from '../images.mjs';
import { clusterScores, loadLabelled, plainNmf } from '../scoring.mjs';

const experiment = (data, file, clusters, reported, target) => ({
  data,
  setting: 'RBF kernel, σ = 10, r = 5, λ = γ = 1',
  measure: 'ACC / NMI',
  reported,
  target,
  // The start is fixed, so a seed reaches only the closing k-means.
  seeds: 5,
  async run({ path, seed, timed }) {
    const { X, truth } = await loadLabelled(path(file));
    const images = upright(X, 32, 1 / 255);
    const found = await timed(async () => (await ktrr({ clusters, imageWidth: 32 }).fit(images, { seed })).labels());
    const baseline = await plainNmf(images, clusters, seed);
    return { ours: clusterScores(truth, found), nmf: clusterScores(truth, await baseline.labels()) };
  },
});

export default [
  experiment('ORL', 'orl_32x32.mat', 40, '83.5 / 91.4', [76]),
  experiment('Yale', 'yale_32x32.mat', 15, '64.9 / 65.7', [58]),
];
