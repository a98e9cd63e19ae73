import { argmaxRows, DenseMatrix, purity, qnmfKernel, qnmfMatching, readLabels, readMatrix } from 'partwise';
import { createRandom } from '../../../dist/core/base/random.js';
import { plainNmf } from '../scoring.mjs';

const matching = (name, reported) => ({
  data: `${name} graph`,
  setting: 'matched to a shuffled copy, eigenvector start',
  measure: 'wrong entries, Frobenius / KL',
  reported,
  target: [0, 0],
  atMost: true,
  seeds: 10,
  run: async ({ path, seed, timed }) => {
    const A = await readMatrix(path(`${name}.gml`));
    const random = createRandom(seed);
    const keys = Array.from({ length: A.rows }, () => random.uniform());
    const order = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
    const renumber = (nodes) => DenseMatrix.from(A.rows, A.rows, (i, j) => A.get(nodes[i], nodes[j]));
    const B = renumber(order);
    const ours = [];
    for (const loss of ['frobenius', 'kl']) {
      const fit = await timed(() => qnmfMatching({ loss }).fit([B, A], { seed }));
      ours.push(renumber(await fit.labels()).data.filter((value, cell) => value !== B.data[cell]).length);
    }
    return { ours };
  },
});

const partitioning = (name, rank, target) => ({
  data: `${name} graph`,
  setting: 'partitioned with the random-walk kernel',
  measure: 'purity',
  reported: '–',
  target: [target],
  seeds: 5,
  run: async ({ path, seed, timed }) => {
    const A = await readMatrix(path(`${name}.gml`));
    const truth = await readLabels(path(`${name}.gml`), { variable: 'value' });
    const fit = await timed(() => qnmfKernel({ rank }).fit(A, { seed }));
    const baseline = await plainNmf(A, rank, seed);
    return { ours: [100 * purity(truth, await fit.labels())], nmf: [100 * purity(truth, argmaxRows(baseline.codes))] };
  },
});

export default [
  matching('karate', '27.6 / 5.0'),
  matching('dolphins', '137.8 / 31.2'),
  partitioning('football', 12, 88.7),
  partitioning('polbooks', 3, 80.9),
];
