import { DenseMatrix, l21Snf, normalizedMutualInformation, purity, readLabels, readMatrix, selectRows } from 'partwise';
import { createRandom } from '../../../dist/core/base/random.js';
import { plainNmf } from '../scoring.mjs';

/** The paper gives each cluster its commonest class, and scores those merged labels. */
function mergedScores(truth, found) {
  const count = (cluster, label) => truth.filter((own, i) => own === label && found[i] === cluster).length;
  const commonest = new Map(
    [...new Set(found)].map((cluster) => [
      cluster,
      [...new Set(truth)].sort((a, b) => count(cluster, b) - count(cluster, a))[0],
    ]),
  );
  const merged = found.map((cluster) => commonest.get(cluster));
  return [100 * purity(truth, found), 100 * normalizedMutualInformation(truth, merged, { average: 'max' })];
}

const experiment = ({ file, rank, beta, ...described }) => ({
  setting: `90 % of the samples, rank ${rank}, α = 0.1, β = ${beta}; NMF on data shifted to 0`,
  measure: 'purity / NMI of merged clusters',
  ...described,
  run: async ({ path, seed, timed }) => {
    const all = await readMatrix(path(file), { header: true, skipColumns: ['class'] });
    const classes = await readLabels(path(file), { header: true, variable: 'class' });
    const random = createRandom(seed);
    const keys = classes.map(() => random.uniform());
    const chosen = [...keys.keys()].sort((a, b) => keys[a] - keys[b]).slice(0, Math.round(0.9 * keys.length));
    const [X, truth] = [selectRows(all, chosen), chosen.map((i) => classes[i])];
    const least = X.data.reduce((a, b) => Math.min(a, b));
    const shifted = DenseMatrix.from(X.rows, X.columns, (i, j) => X.get(i, j) - least);
    const score = async (fit) => mergedScores(truth, await fit.labels());
    return {
      ours: await score(await timed(() => l21Snf({ rank, beta }).fit(X, { seed }))),
      nmf: await score(await plainNmf(shifted, rank, seed)),
    };
  },
});

export default [
  {
    data: 'Ionosphere',
    file: 'ionosphere.data',
    rank: 5,
    beta: 2.25,
    seeds: 5,
    reported: '85.7 / 38.4',
    target: [82.2, 32.9],
  },
  {
    data: 'Waveform',
    file: 'waveform.data',
    rank: 10,
    beta: 100,
    seeds: 3,
    reported: '81.2 / 50.3',
    target: [77.9, 46.1],
  },
].map(experiment);
