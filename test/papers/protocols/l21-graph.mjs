import { l21Graph, unitLength } from 'partwise';
import { clusterScores, loadLabelled, plainNmf } from '../scoring.mjs';

const experiment = (data, file, options, target) => ({
  data,
  setting: `α = 1, β = ${options.beta}`,
  measure: 'ACC / NMI',
  reported: target.map((figure) => figure.toFixed(1)).join(' / '),
  target,
  seeds: 3,
  async run({ path, seed, timed }) {
    const { X, truth } = await loadLabelled(path(file));
    const samples = unitLength(X);
    const fit = await timed(() => l21Graph(options).fit(samples, { seed }));
    const baseline = await plainNmf(samples, options.clusters, seed);
    return { ours: clusterScores(truth, await fit.labels()), nmf: clusterScores(truth, await baseline.labels()) };
  },
});

export default [
  experiment('ORL', 'orl_32x32.mat', { clusters: 40, beta: 0.01 }, [57.88, 75.84]),
  experiment('Yale', 'yale_32x32.mat', { clusters: 15, beta: 0.1 }, [48.09, 51.22]),
];
