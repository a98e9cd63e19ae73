import { describe, expect, test } from 'vitest';
import { compile } from '../../../index.js';
import { generated } from './family.js';
import { describeFit, judge, solversOf } from './judge.js';
import { realize } from './problem.js';
import { selectedFamily, selectedNumbers } from './selection.js';

describe("every generated problem compiles, and 'converged' means solved (VERBOSE=1 prints the plan and the history)", () => {
  const failures = new Map();

  for (const number of selectedNumbers) {
    const { recipe, precision, title } = generated(number, { family: selectedFamily });
    test(`#${number} ${title}`, async () => {
      failures.set(number, 'no fit');
      const realized = realize(recipe);
      const plan = compile(realized.problem);
      const fit = await plan.fit(realized.values, precision.options);
      if (process.env.VERBOSE) console.log(describeFit(realized.problem, plan, fit));

      const { unsolved, faults } = judge(realized, fit, precision);
      const run = [solversOf(plan), `${fit.stopReason} at ${fit.iterations}`, ...unsolved].join('; ');
      if (unsolved.length > 0) failures.set(number, run);
      else failures.delete(number);
      expect(faults, run).toEqual([]);
    });
  }

  test('at least 99 % are solved', () => {
    const lines = [...failures].map(([number, run]) => `#${number} ${run}`);
    expect(failures.size, lines.join('\n')).toBeLessThanOrEqual(selectedNumbers.length / 100);
  });
});
