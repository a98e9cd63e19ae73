import { describe, expect, test } from 'vitest';
import { tryCompile } from '../../../index.js';
import { expectAuxiliary } from '../emit/paper/bounds.js';
import { generated } from './family.js';
import { feasiblePoints } from './points.js';
import { realize } from './problem.js';
import { randomSource } from './random.js';
import { SEED } from './recipes.js';
import { selectedFamily, selectedNumbers } from './selection.js';

const methods = ['multiplicative', 'hals', 'exact', { method: 'gradient', innerIterations: 1 }];

/** The plan that 'auto' makes, and one for each solver that takes a block, with the blocks that claim a bound in each. */
function claimsOf(problem) {
  const automatic = tryCompile(problem).right;
  const named = automatic.blocks.flatMap(({ variable, solver }) =>
    methods
      .filter((method) => method !== solver)
      .map((method) => ({ name: variable, plan: tryCompile(problem, { solver: { [variable]: method } }).right })),
  );
  return [...automatic.blocks.map(({ variable }) => ({ name: variable, plan: automatic })), ...named].filter(
    ({ name, plan }) => plan && claimsBound(plan, name),
  );
}

function claimsBound(plan, name) {
  const { guarantee, argument, variable, limits } = plan.algorithm.actions.find(
    (action) => action.variable?.name === name,
  );
  const isConvex = variable.constraints.every(({ traits }) => traits.convex);
  return (
    guarantee === 'monotone' ||
    (guarantee === 'guarded' && (limits || (argument.lipschitz && argument.steps === 1 && isConvex)))
  );
}

describe('each auxiliary function touches the objective, lies above it, and is lowered by its step', () => {
  const counts = {};
  const isWhole = process.env.GENERATED !== undefined;

  for (const number of isWhole ? selectedNumbers : selectedNumbers.slice(0, 5)) {
    const { recipe, title } = generated(number, { family: selectedFamily });
    test(`#${number} ${title}`, async () => {
      const { problem, values, plain } = realize(recipe);
      const { moved, drawn } = feasiblePoints(plain, randomSource(SEED, number, 7));
      for (const { plan, name } of claimsOf(problem)) {
        let point = drawn();
        // The second point is a step's result, so it has the zeros and the active bounds that iterates have.
        for (let round = 0; round < 2; round++) {
          const others = [1, 0.1, 1e-3].map((spread) => moved(name, point[name], spread));
          point = await expectAuxiliary({ plan, name, values, objective: plain.objective }, point, others);
        }
        const { solver } = plan.blocks.find(({ variable }) => variable === name);
        counts[solver] = (counts[solver] ?? 0) + 1;
      }
    });
  }

  test('the problems had blocks to check (VERBOSE=1 prints how many)', () => {
    if (process.env.VERBOSE) console.log(counts);
    const least = process.env.GENERATED === 'all' && selectedFamily === 'whole' ? 10 : 0;
    if (least > 0) expect(Object.keys(counts).sort()).toEqual(['exact', 'gradient', 'hals', 'multiplicative']);
    expect(Math.min(...Object.values(counts))).toBeGreaterThan(least);
  });
});
