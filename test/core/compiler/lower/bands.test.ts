// Residuals and weights that are too large to hold.
import { describe, expect, it } from 'vitest';
// Threads need the built package.
import * as p from '../../../../dist/index.js';
import * as support from '../../../optimizers/support.js';

const { expectDescent } = support;
const scattered = (...sizes) => p.SparseMatrix.wrap(support.scattered(...sizes));
const X = p.data('X', ['n', 'm'], { nonnegative: true });
const [W, H] = [p.variable('W', ['n', 'k'], p.nonnegative()), p.variable('H', ['k', 'm'], p.nonnegative())];

function megabytes(plan, values) {
  const [, size, unit] = /([\d.]+) (.)B of memory/.exec(plan.explain(values));
  return size * { k: 1e-3, M: 1, G: 1e3 }[unit];
}

const once = { method: 'auto', innerIterations: 1 };

describe.each([
  ['huber', (e) => p.huber(e, 0.5), (e) => (Math.abs(e) < 0.5 ? e ** 2 / 2 : (Math.abs(e) - 0.25) / 2)],
  ['a quartic loss', (e) => p.sum(p.sqrt(e.pow(4).plus(1))), (e) => Math.sqrt(e ** 4 + 1)],
])('%s of a residual of sparse data', (_, loss, cell) => {
  const plan = p.compile(p.minimize(loss(X.minus(W.matmul(H)))), { solver: { W: once, H: once } });

  it('needs no n × m array', () => {
    expect(megabytes(plan, { X: scattered(60_000, 30_000, 1000), k: 5 })).toBeLessThan(200);
  });

  it.each([1, 2])('is computed in bands, to the value that a plain loop gives, on %i threads', async (threads) => {
    const values = { X: scattered(2111, 2003, 20_000), k: 2 };
    expect(megabytes(plan, values)).toBeLessThan(10);
    const fit = await plan.fit(values, { maxIterations: 1, threads, backend: 'float64' });
    const [left, right, dense] = [fit.factors.W.data, fit.factors.H.data, values.X.toDense().data];
    let expected = 0;
    for (let i = 0; i < 2111; i++)
      for (let j = 0; j < 2003; j++)
        expected += cell(dense[i * 2003 + j] - left[2 * i] * right[j] - left[2 * i + 1] * right[2003 + j]);
    expect(fit.objective).toBeNear(expected, 1e-9);
    expectDescent(fit);
  });
});

it.each([true, false])(
  'weights 1 + 40 R stay sparse, whether R is declared nonnegative or not (%s)',
  async (nonnegative) => {
    const [P, R] = ['P', 'R'].map((name) => p.data(name, ['n', 'm'], { nonnegative }));
    const [U, V] = [p.variable('U', ['n', 'k']), p.variable('V', ['k', 'm'])];
    const plan = p.compile(p.minimize(p.sumSquares(P.minus(U.matmul(V)), { weights: R.times(40).plus(1) })));
    const counts = scattered(60_000, 30_000, 100_000);
    const values = { R: counts, P: counts.mapStored(() => 1), k: 4 };
    expect(megabytes(plan, values)).toBeLessThan(50);
    const fit = await plan.fit(values, { maxIterations: 3 });
    expectDescent(fit, 1e-6);
    expect(fit.stationarity).toBeGreaterThan(0);
  },
);

it('names weights of that form that fall below zero', async () => {
  const R = p.data('R', ['n', 'm']);
  const plan = p.compile(p.minimize(p.sumSquares(X.minus(W.matmul(H)), { weights: R.times(40).plus(1) })));
  const counts = scattered(60_000, 30_000, 1000);
  const values = { X: counts, R: counts.mapStored(() => -1), k: 2 };
  await expect(plan.fit(values)).rejects.toThrow(/needs .*40 R.* to be nonnegative, but its least value is -39/);
});
