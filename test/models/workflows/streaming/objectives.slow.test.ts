import { expect, it } from 'vitest';
import * as p from '../../../../index.js';
import { divergence, frobenius, H, ring, W, X } from '../../../optimizers/support.js';
import { randomRows } from '../../../support/numbers.js';
import * as twin from '../../../support/twin.js';
import { cut, sortedRows, streamed } from './support.js';

const rows = sortedRows(90);
const chance = randomRows(90, 9, 4, 0, 1);
const incomplete = twin.zip(rows, chance, (x, u) => (u < 0.2 ? Number.NaN : x));

const codes = (...constraints) => p.variable('W', ['n', 'k'], ...constraints);
const parts = (...constraints) => p.variable('H', ['k', 'm'], ...constraints);
const [U, V] = [codes(), parts()];
const error = (left = W, right = H) => X.minus(left.matmul(right));
const ridge = (of) => p.sumSquares(of).times(0.1);
const [B, S] = [p.variable('B', ['k', 'k'], p.nonnegative()), p.variable('S', ['n', 'm'])];
const R = p.data('X', ['n', 'm'], { nonnegative: true, missing: true });

it.each([
  ['KL', [divergence]],
  ['KL on the simplex', [p.kl(X, W.matmul(parts(p.simplex('rows'))))]],
  ['Itakura-Saito', [p.itakuraSaito(X, W.matmul(H))]],
  ['the norms of rows', [p.l21(error(), 'rows')]],
  ['a dictionary', [p.sumSquares(error(U, parts(p.unitNorm('rows')))), p.l1(U).times(0.3)]],
  ['orthonormal components', [p.sumSquares(error(U, parts(p.orthonormal())))]],
  ['outliers', [p.sumSquares(error().minus(S)), p.l1(S).times(0.2)]],
  ['two shared factors', [p.sumSquares(X.minus(W.matmul(B).matmul(H)))]],
  ['missing values', [p.sumSquares(R.minus(W.matmul(H)))], incomplete],
  ['a graph of features', [frobenius, p.smoothness(H.T, p.graph('A', 'm')), ridge(W)], rows, { A: ring(9) }],
  ['a log link', [p.sumSquares(X.minus(p.exp(U.matmul(V)))), ridge(U), ridge(V)]],
])('a stream comes close to the full fit for %s', async (_, terms, cells = rows, more = {}) => {
  const [problem, values] = [p.minimize(...terms), { k: 3, ...more }];
  const full = await p.compile(problem).fit({ ...values, X: cells });
  const { fit, objective } = await streamed(problem, cut(cells, 30), values, { sampleSize: 30, restarts: 2 });
  expect(fit.objective).toBeNear(objective, 1e-3);
  expect(objective).toBeLessThan(1.03 * full.objective);
});

it('streams data of two widths, with weights for the rows', async () => {
  const [Y, G] = [p.data('Y', ['n', 'q'], { nonnegative: true }), p.variable('G', ['k', 'q'], p.nonnegative())];
  const weights = p.data('weights', ['n', '1'], { nonnegative: true });
  const plan = p.compile(p.minimize(frobenius, p.sumSquares(Y.minus(W.matmul(G)), { weights })));
  const all = { X: rows, Y: sortedRows(90, 6), weights: randomRows(90, 1, 6) };
  const blocks = [0, 1, 2].map((b) =>
    Object.fromEntries(Object.entries(all).map(([name, of]) => [name, cut(of, 30)[b]])),
  );
  const { objective } = await p.fitStream(plan, blocks, { values: { k: 3 }, sampleSize: 20 });
  expect(objective).toBeNear((await plan.fit({ ...all, k: 3 })).objective, 0.03);
});

const { sparseNmf, weightedNmf, semiNmf, nonsmoothNmf, minimumVolumeNmf, l21Nmf, robustNmf, qnmfProjective } = p;
const models = { sparseNmf, weightedNmf, semiNmf, nonsmoothNmf, minimumVolumeNmf, l21Nmf, robustNmf, qnmfProjective };

it.each(Object.keys(models))('%s improves on the fit of its sample', async (name) => {
  const options = { sampleSize: 12, maxIterations: 2, restarts: 1 };
  const { history, objective, codes, components } = await p.fitStream(
    models[name]({ rank: 3 }),
    cut(rows, 45),
    options,
  );
  expect(objective).toBeLessThan(history[0].objective);
  expect([codes.rows, components.columns]).toEqual([45, 9]);
});
