import { describe, expect, test } from 'vitest';
import { tryCompile } from '../../../index.js';
import { expectTrueDerivation } from '../emit/paper/claims.js';
import { generated } from './family.js';
import { feasiblePoints } from './points.js';
import { realize } from './problem.js';
import { randomSource } from './random.js';
import { SEED } from './recipes.js';
import { selectedFamily, selectedNumbers } from './selection.js';

describe('what a derivation prints is true of the objective', () => {
  const counts = {};

  for (const number of process.env.GENERATED ? selectedNumbers : selectedNumbers.slice(0, 5)) {
    const { recipe, title } = generated(number, { family: selectedFamily });
    test(`#${number} ${title}`, async () => {
      const { problem, values, plain } = realize(recipe);
      const { moved, drawn } = feasiblePoints(plain, randomSource(SEED, number, 8));
      const point = drawn();
      const project = (name, matrix) => plain.factors[name]?.project(matrix);
      const automatic = tryCompile(problem).right;
      const named = ['multiplicative', 'hals', 'exact'].map((method) => {
        const names = automatic.blocks.map(({ variable }) => variable);
        const taken = names.filter((name) => tryCompile(problem, { solver: { [name]: method } }).right);
        return (
          taken.length > 0 &&
          tryCompile(problem, { solver: Object.fromEntries(taken.map((name) => [name, method])) }).right
        );
      });
      for (const plan of [automatic, ...named].filter((own) => own))
        await expectTrueDerivation(
          { plan, values, objective: plain.objective, project },
          point,
          (name, spread) => moved(name, point[name], spread),
          counts,
        );
    });
  }

  test('the derivations had claims to check (VERBOSE=1 prints how many)', () => {
    if (process.env.VERBOSE) console.log(counts);
    const kinds = ['objective', 'terms', 'gradient', 'split', 'inequality', 'auxiliary function', 'rule'];
    if (process.env.GENERATED === 'all' && selectedFamily === 'whole')
      for (const kind of [...kinds, 'surrogate', 'excess', 'descent lemma'])
        expect(counts[kind], kind).toBeGreaterThan(10);
    expect(counts.objective).toBeGreaterThan(0);
  });
});
