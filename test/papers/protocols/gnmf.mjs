import { gnmf, tfIdf, unitLength } from 'partwise';
import { clusterScores, loadLabelled, plainNmf } from '../scoring.mjs';

const experiment = ({ file, variables = [], weigh = (X) => X, rank, ...described }) => ({
  setting: 'unit-length samples, λ = 100, 5 neighbours',
  measure: 'accuracy / NMI',
  seeds: 5,
  ...described,
  run: async ({ path, seed, timed }) => {
    const { X: raw, truth } = await loadLabelled(path(file), ...variables);
    const X = unitLength(weigh(raw));
    const score = async (fit) => clusterScores(truth, await fit.labels());
    return {
      ours: await score(await timed(() => gnmf({ rank }).fit(X, { seed }))),
      nmf: await score(await plainNmf(X, rank, seed)),
    };
  },
});

export default [
  { data: 'COIL20', file: 'coil20.mat', rank: 20, reported: '75.3 / 87.5', target: [75.3, 87.5] },
  {
    data: 'PIE',
    file: 'pie_pose27.mat',
    variables: ['fea', 'gnd'],
    rank: 68,
    reported: '75.4 / 88.6',
    target: [75.4, 88.6],
  },
  {
    data: 'TDT2, count × log(N/df)',
    file: 'tdt2.mat',
    variables: ['fea', 'gnd'],
    weigh: tfIdf,
    rank: 30,
    reported: '88.6 / 83.7',
    target: [84, 82],
  },
].map(experiment);
