import fc from 'fast-check';
import { expect, test } from 'vitest';
import { minimize, tryCompile } from '../../../index.js';
import { generator, randomValues, valuesFor } from '../../support/random-objectives.js';
import { forSeeds } from '../../support/seeds.js';
import { map } from '../../support/twin.js';

/**
 * Fits random objectives from badly scaled starts, and checks each guarantee against the twin's objective. A row gives the
 * number of plans to check, and the least share of the objectives that must get such a plan. The shares measured on 800
 * objectives are 0.55, 0.074, 0.15, 1 and 0.42; each bound is over four standard deviations below, so any SEED meets it.
 */
test.each([
  ['multiplicative', 'monotone', 80, 0.35],
  ['multiplicative', 'guarded', 30, 0.03],
  ['hals', 'monotone', 60, 0.08],
  ['gradient', 'guarded', 30, 0.9],
  ['auto', 'monotone', 60, 0.25],
])('%s steps that are called %s never raise the objective, in %i plans', (solver, guarantee, plans, leastShare) => {
  const check = async (seed) => {
    const [{ e, f }, values] = [generator(seed).objective(), randomValues(seed)];
    const plan = tryCompile(minimize(e), { solver }).right;
    const guarantees = plan?.blocks.map((block) => block.guarantee) ?? [];
    fc.pre(guarantees.includes(guarantee) && !guarantees.includes('none'));
    const { W, H, B, ...data } = valuesFor(e, values, seed % 2 === 0);
    let factors = Object.fromEntries(
      plan.blocks.map(({ variable }) => [
        variable,
        map(values[variable], (value) => value ** 3 * [0.2, 1, 4][seed % 3]),
      ]),
    );
    const objective = () => f({ ...values, ...factors })[0][0];
    const rounding = 1e-10 * Math.abs(objective());
    for (const maxIterations of [1, 1, 5]) {
      const before = objective();
      const fit = await plan.fit(data, { init: factors, maxIterations, tolerance: 0, backend: 'float64' });
      factors = Object.fromEntries(Object.entries(fit.factors).map(([name, matrix]) => [name, matrix.to2DArray()]));
      expect(objective(), `${e}`).toBeLessThanOrEqual(before + Math.min(rounding, 1e-9 * Math.abs(before) + 1e-12));
    }
  };
  return forSeeds(plans, check, leastShare);
});
