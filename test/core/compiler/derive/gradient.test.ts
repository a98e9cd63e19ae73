import { expect, test } from 'vitest';
import { gradient } from '../../../../core/compiler/derive/gradient.js';
import { reweight } from '../../../../core/compiler/derive/reweight.js';
import { splitGradient } from '../../../../core/compiler/derive/split.js';
import { dependentMonomials } from '../../../../optimizers/solvers/multiplicative/exponent.js';
import { EXPAND_ALL, onMachine } from '../../../support/machines.js';
import { generator, randomValues, valuesFor } from '../../../support/random-objectives.js';
import { forSeeds } from '../../../support/seeds.js';
import { finiteDifferences, zip } from '../../../support/twin.js';

/** Calls `check` for each variable of a random objective, with its gradient by finite differences of the twin. */
const forEachBlock = (runs, check) =>
  forSeeds(runs, async (seed) => {
    const [{ e, f }, values] = [generator(seed).objective(), randomValues(seed)];
    await onMachine(
      e,
      valuesFor(e, values, seed % 2 === 0),
      { limits: seed % 4 < 2 ? EXPAND_ALL : undefined },
      (machine) => {
        for (const variable of e.node.variables) {
          const slope = finiteDifferences(
            (moved) => f({ ...values, [variable.name]: moved })[0][0],
            values[variable.name],
          );
          // Differences of a value carry its rounding error, divided by the step.
          const tolerance = 1e-6 * Math.max(...slope.flat().map(Math.abs)) + 1e-8 * Math.abs(f(values)[0][0]);
          const expectSlope = (found) =>
            expect(
              Math.max(...zip(found, slope, (a, b) => Math.abs(a - b)).flat()),
              `${e} by ${variable.name}`,
            ).toBeLessThanOrEqual(tolerance);
          check({ node: e.node, variable, rowsOf: (node) => machine.matrix(node).to2DArray(), expectSlope });
        }
      },
    );
  });

test('gradients match finite differences', () =>
  forEachBlock(100, ({ node, variable, rowsOf, expectSlope }) => expectSlope(rowsOf(gradient(node, variable)))));

test('a reweighted bound has the gradient of the objective where it touches', () =>
  forEachBlock(40, ({ node, variable, rowsOf, expectSlope }) =>
    expectSlope(rowsOf(gradient(reweight(node, variable, 'all'), variable))),
  ));

test('both halves of a split are nonnegative and differ by the gradient', () =>
  forEachBlock(80, ({ node, variable, rowsOf, expectSlope }) => {
    const sides = splitGradient(dependentMonomials(reweight(node, variable, 'signed'), variable), variable);
    const [positive, negative] = [sides.positive, sides.negative].map(rowsOf);
    expect(Math.min(...positive.flat(), ...negative.flat())).toBeGreaterThanOrEqual(0);
    expectSlope(zip(positive, negative, (a, b) => a - b));
  }));
