import { DenseMatrix, data, evaluate, nearestNeighborLabels, prnf, selectRows } from 'partwise';
import { createRandom } from '../../../dist/core/base/random.js';
import { loadLabelled, plainNmf } from '../scoring.mjs';

const rank = 50;
const projection = data('X', ['n', 'm']).matmul(data('H', ['k', 'm']).T);

export default [
  {
    data: 'ORL 32 × 32, 10 % salt and pepper',
    setting: '5 training faces each, rank 50; penalties L½ / L1 / L2,1',
    measure: 'nearest-neighbour accuracy',
    reported: '85.0 / 84.2 / 87.5',
    target: [68, 68, 68],
    seeds: 3,
    run: async ({ path, seed, timed }) => {
      const { X: faces, truth } = await loadLabelled(path('orl_32x32.mat'));
      const random = createRandom(seed);
      const X = DenseMatrix.from(faces.rows, faces.columns, (i, j) =>
        random.uniform() < 0.1 ? Math.round(random.uniform()) : faces.get(i, j) / 255,
      );
      const keys = truth.map(() => random.uniform());
      const shuffled = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
      const train = [...new Set(truth)].flatMap((person) => shuffled.filter((i) => truth[i] === person).slice(0, 5));
      const test = shuffled.filter((i) => !train.includes(i));
      const [known, unknown] = [selectRows(X, train), selectRows(X, test)];
      const score = (codes, queries) => {
        const found = nearestNeighborLabels(
          codes,
          train.map((i) => truth[i]),
          queries,
        );
        return (100 * test.filter((i, at) => found[at] === truth[i]).length) / test.length;
      };
      const ours = [];
      for (const penalty of ['l1/2', 'l1', 'l21']) {
        const fit = await timed(() => prnf({ rank, penalty }).fit(known, { seed }));
        ours.push(score(fit.codes, (await fit.transform(unknown)).codes));
      }
      const { components: H } = await plainNmf(known, rank, seed);
      return {
        ours,
        nmf: [score(await evaluate(projection, { X: known, H }), await evaluate(projection, { X: unknown, H }))],
      };
    },
  },
];
