import { rsnlcf, selectRows, unitLength } from 'partwise';
import { drawPerClass } from '../partial-labels.mjs';
import { clusterScores, loadLabelled, plainNmf } from '../scoring.mjs';

export default [
  {
    data: 'Extended YaleB, 18 people',
    setting: '8 labels for each person, classes from Y',
    measure: 'ACC / NMI',
    reported: '85.3 / 89.2',
    target: [78],
    seeds: 3,
    run: async ({ path, seed, timed }) => {
      const all = await loadLabelled(path('yaleb_32x32.mat'), 'fea', 'gnd');
      const kept = all.truth.flatMap((person, i) => (person <= 18 ? [i] : []));
      const [X, truth] = [unitLength(selectRows(all.X, kept)), kept.map((i) => all.truth[i])];
      const known = drawPerClass(truth, () => 8, seed);
      const labels = truth.map((person, i) => (known.has(i) ? person : null));
      const fit = await timed(() => rsnlcf({ rank: 18 }).fit(X, { labels, seed }));
      const score = async (found) => clusterScores(truth, await found.labels(), 'geometric');
      return { ours: await score(fit), nmf: await score(await plainNmf(X, 18, seed)) };
    },
  },
];
