import { DenseMatrix, data, evaluate, readMatrix, robustNmf, robustWnmf, selectRows, sumSquares } from 'partwise';
import { createRandom } from '../../../dist/core/base/random.js';
import { plainNmf } from '../scoring.mjs';

const [FACES, PIXELS, rank] = [100, 50, 10];

/** Random faces, and a copy with random pixels of each set to white. */
async function damagedFaces(path, seed) {
  const random = createRandom(seed);
  const draw = (count, size) => {
    const keys = Array.from({ length: size }, () => random.uniform());
    return [...keys.keys()].sort((a, b) => keys[a] - keys[b]).slice(0, count);
  };
  const all = await readMatrix(path('orl_32x32.mat'), { variable: 'X' });
  const clean = selectRows(all, draw(FACES, all.rows));
  const hit = Array.from({ length: FACES }, () => new Set(draw(PIXELS, all.columns)));
  return { clean, X: DenseMatrix.from(FACES, all.columns, (i, j) => (hit[i].has(j) ? 255 : clean.get(i, j))) };
}

const error = sumSquares(data('X', ['n', 'm']).minus(data('W', ['n', 'k']).matmul(data('H', ['k', 'm'])))).over(FACES);
const shared = { data: 'ORL, 100 faces with 50 white pixels each', seeds: 3 };

export default [
  {
    ...shared,
    setting: 'pixels with an error above one grey level',
    measure: 'precision / recall',
    reported: 'above 90 / above 50',
    target: [89.2, 79.8],
    run: async ({ path, seed, timed }) => {
      const { clean, X } = await damagedFaces(path, seed);
      const { Ep, En } = (await timed(() => robustNmf({ rank }).fit(X, { seed }))).factors;
      const flagged = [...X.data.keys()].filter((cell) => Math.abs(Ep.data[cell] - En.data[cell]) > 1);
      const hits = flagged.filter((cell) => X.data[cell] !== clean.data[cell]).length;
      return { ours: [(100 * hits) / flagged.length, (100 * hits) / (FACES * PIXELS)] };
    },
  },
  {
    ...shared,
    setting: 'one stage / two stages',
    measure: 'squared error of a restored face',
    reported: 'plots only',
    // An independent implementation's 4.45e5 and 3.90e5, plus 3 %.
    target: [4.58e5, 4.02e5],
    atMost: true,
    run: async ({ path, seed, timed }) => {
      const { clean, X } = await damagedFaces(path, seed);
      const score = ({ factors: { W, H } }) => evaluate(error, { X: clean, W, H });
      const ours = [];
      for (const model of [robustNmf, robustWnmf])
        ours.push(await score(await timed(() => model({ rank }).fit(X, { seed }))));
      return { ours, nmf: [await score(await plainNmf(X, rank, seed))] };
    },
  },
];
