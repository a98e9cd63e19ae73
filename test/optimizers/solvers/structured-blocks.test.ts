// Weights, masks, simplices and spheres, at sizes where the steps that save work take over from the exact ones.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { createRandom } from '../../../core/base/random.js';
// Threads need the built package.
import * as p from '../../../dist/index.js';
import { expectDescent, planted } from '../support.js';

const folder = mkdtempSync(join(tmpdir(), 'partwise-structured-'));
afterAll(() => rmSync(folder, { recursive: true }));

const [n, m, k] = [420, 400, 8];
const random = createRandom(4);
const clean = planted(n, m, k);
const matrixOf = (cell) => p.DenseMatrix.from(n, m, cell);
const noisy = matrixOf((i, j) => clean[i][j] + 0.2 * random.uniform() + (random.uniform() < 0.05 ? 3 : 0));
const keeping = (share) => matrixOf((i, j) => (random.uniform() < share ? noisy.get(i, j) : Number.NaN));
const counts = matrixOf((i, j) => (random.uniform() < 0.03 * clean[i][j] ? 1 + Math.floor(3 * random.uniform()) : 0));
const seen = {
  R: p.SparseMatrix.fromDense(counts),
  P: p.SparseMatrix.fromDense(matrixOf((i, j) => Math.sign(counts.get(i, j)))),
};

const X = p.data('X', ['n', 'm'], { nonnegative: true });
const [W, H] = [p.variable('W', ['n', 'k'], p.nonnegative()), p.variable('H', ['k', 'm'], p.nonnegative())];
const scope = {
  X,
  W,
  H,
  Y: p.data('Y', ['n', 'm'], { nonnegative: true, missing: true }),
  P: p.data('P', ['n', 'm']),
  R: p.data('R', ['n', 'm']),
  c: p.data('c', ['n', '1'], { nonnegative: true }),
  U: p.variable('U', ['n', 'k']),
  V: p.variable('V', ['k', 'm']),
  b: p.variable('b', ['n', '1']),
  S: p.variable('S', ['n', 'k'], p.simplex('rows')),
  T: p.variable('T', ['k', 'm'], p.simplex('rows')),
  N: p.variable('N', ['k', 'm'], p.nonnegative(), p.unitNorm('rows')),
};
const planOf = (text, options) => p.compile(p.minimize(p.formula(text, scope)), options);
const ridges = 'sumSquares(U) + sumSquares(V)';
const rowWeights = p.DenseMatrix.from(n, 1, () => 0.5 + random.uniform());

const cases = [
  ['a robust loss', 'huber(X - W*H, 0.3)', { X: noisy }],
  ['a nonconvex loss on a sphere', 'cauchy(X - W*N, 1) + 0.1*sumSquares(W)', { X: noisy }],
  ['a mask', 'sumSquares(Y - W*H)', { Y: keeping(0.7) }],
  ['a mask and an L1 norm', 'sumSquares(Y - U*V) + l1(U) + sumSquares(V)', { Y: keeping(0.7) }],
  ['a sparse mask and biases', `sumSquares(Y - U*V - b) + ${ridges}`, { Y: keeping(0.09) }],
  ['a sparse mask and a simplex', 'sumSquares(Y - S*H) + 0.1*sumSquares(H)', { Y: keeping(0.05) }],
  ['a sparse mask and a sphere', 'huber(Y - W*N, 1) + 0.1*sumSquares(W)', { Y: keeping(0.05) }],
  ['constant and sparse weights', `sumSquares(P - U*V, { weights: 1 + 10*R }) + ${ridges}`, seen],
  [
    'row weights and sparse ones',
    `sumSquares(P - W*H, { weights: c + abs(R) }) + l1(W) + l1(H)`,
    { ...seen, c: rowWeights },
  ],
  ['codes on a simplex', 'sumSquares(X - S*H)', { X: noisy }],
  ['weighted rows and components on a simplex', 'sumSquares(X - W*T, { weights: c })', { X: noisy, c: rowWeights }],
  ['a divergence with components on a simplex', 'kl(X, W*T)', { X: noisy }],
  ['a divergence on a sphere', 'kl(X, W*N) + 0.1*l1(W)', { X: noisy }],
  ['a divergence with codes on a simplex', 'kl(X, S*H)', { X: noisy }],
];

describe.each(cases)('%s', (name, text, data) => {
  const [plan, values] = [planOf(text), { ...data, k }];
  const brief = { maxIterations: 6, tolerance: 0, backend: 'float64', threads: 1 };

  it.skipIf(name === 'a divergence on a sphere')('takes proved steps that descend with no safeguard', async () => {
    expect(plan.blocks.filter(({ guarantee }) => guarantee !== 'monotone')).toEqual([]);
    const solver = Object.fromEntries(plan.blocks.map((block) => [block.variable, block.solver]));
    const fit = await planOf(text, { solver, acceleration: false }).fit(values, brief);
    expectDescent(fit);
    expect(Math.max(0, ...Object.values(fit.violations))).toBeLessThan(1e-12);
  });

  it('ends where gradient steps find little more to gain', async () => {
    const fit = await plan.fit(values, { tolerance: 1e-5, threads: 1 });
    expect(fit.stopReason).toBe('converged');
    const polished = await planOf(text, { solver: 'gradient' }).fit(values, {
      ...brief,
      init: fit.factors,
      maxIterations: 3,
    });
    expect(polished.objective).toBeNear(fit.objective, 1e-3);
  });

  it('is the same on two threads, and after a checkpoint', async () => {
    const [whole, checkpoint] = [await plan.fit(values, brief), join(folder, name)];
    expectDescent(whole);
    expect((await plan.fit(values, { ...brief, threads: 2 })).objective).toBeNear(whole.objective, 1e-9);
    await plan.fit(values, { ...brief, maxIterations: 3, checkpoint });
    expect((await plan.fit(values, { ...brief, checkpoint })).factors).toEqual(whole.factors);
  });
});

it('takes the same steps whether weights are given sparse or dense', async () => {
  const plan = planOf(`sumSquares(P - U*V, { weights: 1 + 10*R }) + ${ridges}`);
  const options = { maxIterations: 4, backend: 'float64' };
  const sparse = await plan.fit({ ...seen, k }, options);
  // Weights that are 10⁻³⁰ where they were zero cannot be held sparse.
  const R = matrixOf((i, j) => counts.get(i, j) || 1e-30);
  expect((await plan.fit({ P: seen.P.toDense(), R, k }, options)).objective).toBeNear(sparse.objective, 1e-9);
});

it('updates each bias right after its factor, unless an order is given', () => {
  const problem = p.minimize(p.formula('sumSquares(Y - W*H - b - d)', { ...scope, d: p.variable('d', ['1', 'm']) }));
  const orderOf = (options) => p.compile(problem, options).blocks.map(({ variable }) => variable);
  expect(orderOf()).toEqual(['W', 'b', 'H', 'd']);
  expect(orderOf({ order: ['W', 'H', 'b', 'd'] })).toEqual(['W', 'H', 'b', 'd']);
});

describe('a Hessian with a long side', () => {
  const G = p.variable('G', ['k', 'n'], p.nonnegative());
  const plan = p.compile(p.minimize(p.sumSquares(X.minus(W.matmul(G).matmul(X)))));

  it('is swept with that side as its Gram matrix, and converges', async () => {
    const values = { X: planted(30, 200, 6), k: 3 };
    expect(plan.explain(values)).toMatch(/G ← sweep\(G, X Xᵀ/);
    const fit = await plan.fit(values, { backend: 'float64' });
    expect(fit.stopReason).toBe('converged');
    expectDescent(fit);
  });

  it('takes gradient steps where that matrix would be too large', async () => {
    const values = { X: planted(2500, 6, 4), k: 3 };
    expect(plan.explain(values)).not.toMatch(/G ← sweep/);
    expectDescent(await plan.fit(values, { backend: 'float64', maxIterations: 3 }));
  });
});

describe.each([
  ['a ridge', 'sumSquares(Z - X*B) + 0.3*sumSquares(B)'],
  ['no ridge', 'sumSquares(Z - X*B, { weights: c })'],
  [
    'two terms and a reweighted norm',
    "sumSquares(Z - X*B, { weights: c }) + sumSquares(c'*X*B) + sum(sqrt(rowSums(B.^2) + 0.01))",
  ],
])('least squares with more features than samples, under %s,', (_, text) => {
  const own = { ...scope, Z: p.data('Z', ['n', 'q']), B: p.variable('B', ['m', 'q']) };
  const objective = p.formula(text, own);
  const uniform = (rows, columns) => p.DenseMatrix.from(rows, columns, random.uniform);
  const values = { X: uniform(12, 300), Z: uniform(12, 2), ...(text.includes('weights') && { c: uniform(12, 1) }) };

  it('is solved in the space of the samples, to a zero of the gradient', async () => {
    const plan = p.compile(p.minimize(objective), { solver: 'exact' });
    expect(plan.explain(values)).toContain('woodbury');
    const fit = await plan.fit(values, { backend: 'float64', tolerance: 0, maxIterations: 40 });
    const at = (shift) =>
      p.evaluate(objective, {
        ...values,
        B: p.DenseMatrix.from(300, 2, (i, j) => fit.factors.B.get(i, j) + shift * Math.sin(i + j)),
      });
    const [below, above] = [await at(-1e-4), await at(1e-4)];
    expect(Math.abs(above - below) / 2e-4).toBeLessThan(1e-6);
  });
});
