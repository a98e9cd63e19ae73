import { expect, it } from 'vitest';
import { createRandom } from '../../../core/base/random.js';
import * as p from '../../../index.js';
import { changed, plantedUnderNoise } from '../../models/workflows/selection/planted.js';
import { hasShared, sharedPath } from '../../support/shared.js';
import { H, refusal, scattered, solve, W, X } from '../support.js';

const samples = plantedUnderNoise({ rank: 2, rows: 14, columns: 10, noise: 0 });
const isHidden = (i, j) => (3 * i + j) % 7 === 0;
const hiding = (junk) => changed(samples, (value, i, j) => (isHidden(i, j) ? junk : value));
const mask = changed(samples, (_, i, j) => Number(!isHidden(i, j)));

it.each(['random', 'nndsvda', 'kmeans'])('a cell of weight 0 has no effect, from the start %s', async (init) => {
  const M = p.data('M', ['n', 'm'], { nonnegative: true });
  const product = W.matmul(H);
  for (const loss of [p.kl(X, product, { weights: M }), p.sumSquares(M.times(X.minus(product)))]) {
    const run = async (junk) =>
      (await solve(loss, { X: hiding(junk), M: mask, k: 2 }, { init, maxIterations: 2 })).factors;
    expect(await run(1e12)).toEqual(await run(Number.NaN));
  }
});

it('a cell of weight 0 has no effect on the earlier stage of a model', async () => {
  const run = async (junk) =>
    (await p.robustWnmf({ rank: 2 }).fit(hiding(junk), { values: { M: mask }, maxIterations: 1 })).factors;
  expect(await run(50)).toEqual(await run(0));
});

it('a model sums its loss over the known cells, in added terms too, and builds its graph from them', async () => {
  const plain = p.gnmf({ rank: 2, lambda: 0.1, missing: true });
  const { W: codes, H: parts } = plain.symbols;
  const model = plain.plus(p.sum(X.minus(codes.matmul(parts)).pow(2)).named('again'));
  const fit = await model.fit(hiding(Number.NaN), { maxIterations: 5, backend: 'float64' });
  const { data } = await fit.reconstruct();
  const expected = samples.data.reduce((sum, value, at) => sum + mask.data[at] * (value - data[at]) ** 2, 0);
  expect([fit.terms.fit, fit.terms.again]).toBeNear([expected, expected], 1e-9);
  const means = (j) => {
    const known = samples
      .transpose()
      .row(j)
      .filter((_, i) => !isHidden(i, j));
    return known.reduce((a, b) => a + b) / known.length;
  };
  const completed = changed(samples, (value, i, j) => (isHidden(i, j) ? means(j) : value));
  expect((await model.values(hiding(Number.NaN))).A).toEqual(p.knnGraph(completed, { neighbors: 5 }));
});

it('an equality leaves missing cells free', async () => {
  const [R, L] = [p.data('X', ['n', 'm'], { missing: true }), p.variable('L', ['n', 'm'])];
  const whole = changed(samples, (_, i, j) => (1 + i / 10) * (1 + j / 10));
  const incomplete = changed(whole, (value, i, j) => (isHidden(i, j) ? Number.NaN : value));
  const fit = await solve(p.minimize(p.nuclear(L)).subjectTo(p.equal(L, R)), { X: incomplete });
  expect(await fit.reconstruct()).toBeNear(whole, 1e-3);
});

it('ratings far too many to form are fitted and predicted on their entries', async () => {
  const fit = await p.nmf({ rank: 2, missing: true }).fit(scattered(100_000, 36_000, 2000), { maxIterations: 1 });
  const { codes, components } = fit;
  const expected = codes.get(99_999, 0) * components.get(0, 7) + codes.get(99_999, 1) * components.get(1, 7);
  expect(await fit.predict([99_999], [7], { data: 'X' })).toBeNear([expected], 1e-12);
  await refusal(() => fit.reconstruct(), 'memory', /predict/);
});

it.skipIf(!hasShared)('fills in 30 % of the ORL faces with under two thirds of the error of column means', async () => {
  const faces = await p.readMatrix(sharedPath('data/orl_32x32.mat'), { variable: 'X' });
  const random = createRandom(0);
  const incomplete = changed(faces, (value) => (random.uniform() < 0.3 ? Number.NaN : value));
  const filled = await (await p.nmf({ rank: 20, missing: true }).fit(incomplete, { maxIterations: 10 })).reconstruct();
  const means = incomplete
    .transpose()
    .to2DArray()
    .map((column) => column.filter((value) => !Number.isNaN(value)))
    .map((known) => known.reduce((a, b) => a + b) / known.length);
  const error = (guess) =>
    Math.sqrt(
      faces.data.reduce(
        (sum, value, at) => sum + (Number.isNaN(incomplete.data[at]) ? (value - guess(at)) ** 2 : 0),
        0,
      ),
    );
  const ratio = error((at) => filled.data[at]) / error((at) => means[at % faces.columns]);
  expect(ratio).toBeLessThan(2 / 3);
});
