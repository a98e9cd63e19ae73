import fc from 'fast-check';
import { expect, test } from 'vitest';
import { minimize, tryCompile } from '../../../../index.js';
import { generator, randomValues, valuesFor } from '../../../support/random-objectives.js';
import { forSeeds } from '../../../support/seeds.js';
import { map } from '../../generated/arrays.js';
import { randomSource } from '../../generated/random.js';
import { expectAuxiliary } from './bounds.js';
import { expectTrueDerivation } from './claims.js';

/** Random formulas hold what no paper has: high powers, constants of mixed signs, Kronecker products, a factor many times over. */
test.each([
  ['multiplicative', 12],
  ['hals', 4],
  ['auto', 6],
])('the bounds and the derivation of %s steps hold on %i random objectives', async (solver, plans) => {
  const counts = {};
  await forSeeds(plans, async (seed) => {
    const [{ e, f }, all] = [generator(seed).objective(), randomValues(seed)];
    const plan = tryCompile(minimize(e), { solver }).right;
    fc.pre(plan !== undefined);
    const { W, H, B, ...data } = valuesFor(e, all);
    const random = randomSource(seed);
    const point = Object.fromEntries(plan.blocks.map(({ variable }) => [variable, all[variable]]));
    const moved = (name, spread) => map(point[name], (value) => value * Math.exp(spread * random.normal()));
    const problem = { plan, values: data, objective: (at) => f({ ...all, ...at })[0][0] };
    await expectTrueDerivation(problem, point, moved, counts);
    for (const { variable: name } of plan.blocks.filter(({ guarantee }) => guarantee === 'monotone')) {
      await expectAuxiliary(
        { ...problem, name },
        point,
        [1, 0.1, 1e-3].map((spread) => moved(name, spread)),
      );
      counts.bounds = (counts.bounds ?? 0) + 1;
    }
  });
  if (process.env.VERBOSE) console.log(solver, counts);
  expect(counts.terms).toBeGreaterThan(0);
});
