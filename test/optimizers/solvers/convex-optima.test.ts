import { describe, expect, test } from 'vitest';
import { compile, tryCompile } from '../../../index.js';
import { minus, rootMeanSquare } from '../generated/arrays.js';
import { pointOf } from '../generated/selection.js';
import {
  denoising,
  lasso,
  nonnegativeLeastSquares,
  plantedLowRank,
  robustPca,
  robustPcaProblem,
} from './convex-problems.js';

const solvers = ['auto', 'multiplicative', 'hals', 'gradient', 'admm', 'exact'];
const thorough = { backend: 'float64', tolerance: 1e-15, maxIterations: 10_000 };

const cases = [
  ['nonnegative least squares', nonnegativeLeastSquares(), ['auto', 'multiplicative', 'hals', 'gradient', 'admm']],
  ['lasso', lasso(), ['auto', 'hals', 'gradient', 'admm']],
  ['total-variation denoising', denoising(), ['auto', 'admm']],
  ['robust PCA', robustPca(false), ['auto', 'admm']],
  ['robust PCA with an equality', robustPca(true), ['auto', 'admm']],
];

describe.each(cases)('%s', (_, { problem, values, objective, residual }, expected) => {
  const accepting = solvers.filter((solver) => tryCompile(problem, { solver }).right);
  const fits = {};
  const solve = (solver) => {
    fits[solver] ??= compile(problem, { solver }).fit(values, thorough);
    return fits[solver];
  };

  test(`is accepted by ${expected.join(', ')}`, () => {
    expect(accepting).toEqual(expected);
  });

  test.each(accepting)('%s reaches the optimum', async (solver) => {
    const [fit, reference] = [await solve(solver), await solve('auto')];
    const run = `(${fit.stopReason} at ${fit.iterations})`;
    expect.soft(residual(pointOf(fit)), `optimality conditions ${run}`).toBeLessThan(1e-6);
    expect.soft(fit.objective, `stated objective ${run}`).toBeNear(objective(pointOf(fit)), 1e-9);
    expect.soft(fit.objective, `common optimum ${run}`).toBeNear(reference.objective, 1e-6);
    for (const [name, factor] of Object.entries(fit.factors))
      expect.soft(factor, `common ${name} ${run}`).toBeNear(reference.factors[name], 1e-6);
  });
});

describe('robust PCA recovers a rank-5 200 × 200 matrix under 5 % gross errors', () => {
  const { lowRank, X } = plantedLowRank(200, 200, 5, 0);

  test.each([
    ['as one variable', false],
    ['with an equality', true],
  ])('%s', async (_, withEquality) => {
    const plan = compile(robustPcaProblem(1 / Math.sqrt(200), withEquality));
    const fit = await plan.fit({ X }, { backend: 'float64' });
    const error = rootMeanSquare(minus(pointOf(fit).L, lowRank)) / rootMeanSquare(lowRank);
    expect(error, `${fit.stopReason} at ${fit.iterations}`).toBeLessThan(1e-4);
  });
});
