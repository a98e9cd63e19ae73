import { expect, test } from 'vitest';
import { minimize, tryCompile } from '../../../index.js';
import { generator, randomValues, valuesFor } from '../../support/random-objectives.js';
import { forSeeds } from '../../support/seeds.js';
import { map } from '../../support/twin.js';

/** Fits random objectives from badly scaled starts, and holds each promise against the twin's objective. */
test.each([
  ['multiplicative', 'monotone', 150],
  ['multiplicative', 'guarded', 60],
  ['hals', 'monotone', 150],
  ['gradient', 'guarded', 30],
  ['auto', 'monotone', 100],
])('%s steps that are called %s never raise the objective', async (solver, guarantee, runs) => {
  let checked = 0;
  await forSeeds(runs, async (seed) => {
    const [{ e, f }, values] = [generator(seed).objective(), randomValues(seed)];
    const plan = tryCompile(minimize(e), { solver }).right;
    const promises = plan?.blocks.map((block) => block.guarantee) ?? [];
    if (!promises.includes(guarantee) || promises.includes('none')) return;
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
    checked++;
  });
  expect(checked).toBeGreaterThan(runs / 20);
});
