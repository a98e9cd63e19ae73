import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as built from '../../../dist/index.js';
import * as p from '../../../index.js';
import { randomRows } from '../../support/numbers.js';
import { map } from '../../support/twin.js';
import { A, divergence, frobenius, H, refusal, ring, solve, W, warningsOf, X } from '../support.js';

const values = { X: randomRows(14, 9, 3, 0.1), k: 3 };
const precise = { backend: 'float64' };
const V = p.variable('V', ['n', 'm'], p.nonnegative());
const residual = X.minus(W.matmul(H));
const onSet = (constraint) => p.sumSquares(X.minus(W.matmul(p.variable('H', ['k', 'm'], p.nonnegative(), constraint))));
const objectives = {
  'squared error': frobenius,
  KL: divergence,
  'Itakura–Saito': p.itakuraSaito(X, W.matmul(H)),
  simplex: onSet(p.simplex('rows')),
  'unit norm': onSet(p.unitNorm('rows')),
  cardinality: onSet(p.atMostNonzero(2, 'columns')),
};

describe.each(Object.entries(objectives))('under %s', (_, terms) => {
  test('the residual is large early on, and follows the tolerance', async () => {
    expect((await solve(terms, values, { ...precise, maxIterations: 1 })).stationarity).toBeGreaterThan(0.02);
    for (const tolerance of [1e-4, 1e-10]) {
      const fit = await solve(terms, values, { ...precise, tolerance, maxIterations: 5000 });
      expect(fit.stopReason).toBe('converged');
      expect(fit.stationarity).toBeLessThanOrEqual(5 * Math.sqrt(tolerance));
    }
  });

  test('it does not depend on the units of the data', async () => {
    const { factors, stationarity } = await solve(terms, values, { ...precise, maxIterations: 3 });
    for (const unit of [1e-6, 1e5]) {
      const scaled = (rows) => map(rows, (value) => unit * value);
      const init = { W: scaled(factors.W.to2DArray()), H: factors.H };
      const fit = await solve(terms, { ...values, X: scaled(values.X) }, { ...precise, init, maxIterations: 0 });
      expect(fit.stationarity).toBeNear(stationarity, 1e-6);
    }
  });
});

test.each([
  ['a bound', [p.sumSquares(p.data('X', ['n', 'm']).minus(V))], [[-1, 2, 3]], [[0, 2, 3]]],
  ['an L1 norm', [p.sumSquares(X.minus(V)), p.l1(V).times(2)], [[0.5, 2, 3]], [[0, 1, 2]]],
  ['a group norm', [p.sumSquares(X.minus(V)), p.l21(V, 'rows').times(5)], [[3, 4, 0]], [[1.5, 2, 0]]],
  ['an exact fit', [p.kl(V, X)], [[0.001, 1, 100]], [[0.001, 1, 100]]],
])('it is zero at the known minimum under %s, and not beside it', async (_, terms, data, minimum) => {
  const at = async (V) => (await solve(terms, { X: data }, { ...precise, init: { V }, maxIterations: 0 })).stationarity;
  expect(await at(minimum)).toBeLessThan(1e-7);
  for (const factor of [0, 0.9, 1.1])
    expect(await at([minimum[0].with(1, factor * minimum[0][1])])).toBeGreaterThan(0.01);
});

test('its square is about the share of the objective that is left to gain', async () => {
  const terms = [p.sumSquares(X.minus(V)), p.sumSquares(V)];
  const fit = await solve(
    terms,
    { X: [[2, 4, 6]] },
    { ...precise, init: { V: [[1.01, 1.98, 3.02]] }, maxIterations: 0 },
  );
  expect(fit.stationarity ** 2).toBeNear((fit.objective - 28) / fit.objective, 0.05);
});

test('it is the same on threads, and is saved', async () => {
  const data = randomRows(200, 80, 5);
  const run = (threads) => built.nmf({ rank: 4, loss: 'kl' }).fit(data, { ...precise, threads, maxIterations: 10 });
  const [one, two] = [await run(1), await run(2)];
  expect(two.stationarity).toBeNear(one.stationarity, 1e-8);
  expect((await built.loadFit(await built.encodeFit(two))).stationarity).toBe(two.stationarity);
});

test('a penalty that can be scaled away is not chased beyond where the objective goes flat', async () => {
  const fit = await solve([frobenius, p.l1(W).times(0.05).named('penalty')], values, { tolerance: 1e-4 });
  expect(fit.stopReason).toBe('converged');
  expect(fit.warnings).toEqual([expect.stringContaining('can be scaled away')]);
  const isFlat = ({ objective }, t) => t >= 10 && fit.history[t - 10].objective - objective <= 10 * 1e-4 * objective;
  expect(fit.iterations).toBe(fit.history.findIndex(isFlat));
});

describe('a fit that stops short of a stationary point', () => {
  const heavy = (weight) => [frobenius, p.smoothness(W, A).times(weight).named('graph')];
  const onRing = { ...values, A: ring(14) };

  test('stalls under a solver that was asked for, and names the block, the term and a remedy', async () => {
    const fit = await solve(
      p.kl(V, X).named('reversed'),
      { X: [[0.001, 1, 100]] },
      { solver: 'gradient', init: { V: [[0, 1, 60]] } },
    );
    expect(fit.stopReason).toBe('stalled');
    expect(fit.stationarity).toBeGreaterThan(0.1);
    expect(warningsOf(fit)).toMatch(/V is not stationary.*The term reversed.*solver: 'auto'/);
    expect(String(fit)).toMatch(/stalled after/);
    expect((await p.loadFit(await p.encodeFit(fit))).stopReason).toBe('stalled');
  });

  test('is a fit or a stall with its cause under a weight of 10²⁰', async () => {
    const [moderate, extreme] = [await solve(heavy(1e6), onRing, precise), await solve(heavy(1e20), onRing)];
    if (extreme.stopReason === 'stalled') expect(warningsOf(extreme)).toMatch(/The fit stalled.*graph/);
    else expect(extreme.objective).toBeNear(moderate.objective, 0.01);
  });

  // A multiplicative step never leaves a zero, whatever the gradient says.
  const plan = p.compile(p.minimize(divergence));
  const data = values.X;
  const init = { W: data.map((_, i) => [1, i % 2]), H: [data[0], data[1].map((value, j) => (j % 2) * value)] };

  test("goes on under 'auto' with a second algorithm, on the backend that was passed", async () => {
    const [recovered, stuck] = [
      await plan.fit({ X: data }, { init, backend: 'wasm' }),
      await solve(divergence, { X: data }, { init, solver: 'multiplicative' }),
    ];
    expect([recovered.stopReason, stuck.stopReason]).toEqual(['converged', 'stalled']);
    expect(recovered.objective).toBeLessThan(0.99 * stuck.objective);
    expect(warningsOf(recovered)).toMatch(/second algorithm, of preconditioned gradient steps/);
    expect(warningsOf(recovered)).not.toMatch(/float64/);
    expect(recovered.history.map(({ iteration }) => iteration)).toEqual([...recovered.history.keys()]);
  });

  test('resumes from a checkpoint within its recovery, to the last bit', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'partwise-recovery-'));
    const whole = await plan.fit({ X: data }, { init });
    const switched = Number(/stalled short of a stationary point after iteration (\d+)/.exec(warningsOf(whole))[1]);
    for (const cut of [switched, switched + 3]) {
      const checkpoint = join(folder, `cut-${cut}`);
      await plan.fit({ X: data }, { init, checkpoint, maxIterations: cut });
      const { history, factors, warnings, stationarity } = await plan.fit({ X: data }, { init, checkpoint });
      expect({ history, factors, warnings, stationarity }).toEqual({
        history: whole.history,
        factors: whole.factors,
        warnings: whole.warnings,
        stationarity: whole.stationarity,
      });
    }
    rmSync(folder, { recursive: true });
  });
});

test.each([1, 2, 3, 5, 8, 13])(
  'after %i iterations of ADMM no earlier iterate was better, not even the start',
  async (maxIterations) => {
    const { factors } = await solve(p.l1(residual), values);
    for (const init of ['random', factors]) {
      const fit = await solve(p.l1(residual), values, { ...precise, maxIterations, init });
      expect(fit.objective).toBeLessThanOrEqual(
        Math.min(...fit.history.map(({ objective }) => objective)) * (1 + 1e-12),
      );
    }
  },
);

test('a total variation that leaves no variation ends where the model with equal columns does', async () => {
  const h = p.variable('h', ['k', 'one'], p.nonnegative());
  const termsOf = (right) => [p.kl(X, W.matmul(right)), p.sumSquares(W).times(0.07), p.sumSquares(right).times(0.05)];
  const twin = await solve(termsOf(h.matmul(p.data('ones', ['one', 'm'], { nonnegative: true }))), {
    ...values,
    ones: [values.X[0].map(() => 1)],
  });
  const fit = await solve([...termsOf(H), p.totalVariation(H, 'rows').times(400)], values);
  expect(fit.objective).toBeNear(twin.objective, 0.01);
});

test.each([1e5, 1e6, 1e7, 1e8])(
  'under a graph term of weight %d, a fit converges only on the floor of the valley',
  async (weight) => {
    const w = p.variable('w', ['one', 'k'], p.nonnegative());
    const termsOf = (left) => [
      p.sumSquares(X.minus(left.matmul(H))),
      p.sumSquares(left).times(0.07),
      p.sumSquares(H).times(0.05),
    ];
    const ones = values.X.map(() => [1]);
    const twin = await solve(termsOf(p.data('ones', ['n', 'one'], { nonnegative: true }).matmul(w)), {
      ...values,
      ones,
    });
    const fit = await solve([...termsOf(W), p.smoothness(W, A).times(weight)], { ...values, A: ring(14).toDense() });
    expect(fit.stopReason !== 'converged' || fit.objective < 1.01 * twin.objective).toBe(true);
  },
);

test('a ridge that outweighs the light columns does not leave the fit at the saddle of zero factors', async () => {
  const [U, F] = [p.variable('U', ['n', 'k']), p.variable('F', ['k', 'm'])];
  const uneven = values.X.map((row) => row.map((value, j) => (j < 2 ? 300 * value : value)));
  const terms = [p.sumSquares(X.minus(U.matmul(F))), p.sumSquares(U).times(30), p.sumSquares(F).times(30)];
  const fit = await solve(terms, { X: uneven, k: 3 }, precise);
  // A singular value σ above the weight λ costs 2 λ σ − λ², and any other σ².
  const singular = Array.from(p.svd(uneven).values);
  const least = singular.reduce((sum, s, at) => sum + (at < 3 && s > 30 ? 60 * s - 900 : s * s), 0);
  expect(fit.objective).toBeNear(least, 1e-3);
});

test('steps that run away upwards throw long before they overflow', async () => {
  const solver = { method: 'multiplicative', exponent: 2.5 };
  const error = await refusal(
    () => solve(frobenius, values, { ...precise, solver }),
    'diverged',
    /run away.*the term fit has grown/,
  );
  expect(error.iteration).toBeLessThan(20);
});
