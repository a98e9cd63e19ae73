import { expect } from 'vitest';
import { bind } from '../../../../core/runtime/bind.js';
import { toVariableMatrix } from '../../../../core/runtime/evaluate.js';
import { Interpreter } from '../../../../core/runtime/interpreter.js';
import { withMachine } from '../../../../core/runtime/session.js';
import { evaluate } from '../../../../index.js';

/** Relative to the values compared. It allows for float64's rounding in sums that cancel, and for nothing else. */
const ROUNDING = 1e-9;

/** The point after one block's step alone, without the safeguards of an iteration, which could hide a rise. */
export function afterStep({ algorithm }, name, values, point) {
  const { leaves, roots, variables: declared } = algorithm.problem;
  const variables = new Map(declared.map((variable) => [variable, toVariableMatrix(variable, point[variable.name])]));
  const { variable, setup = [], body } = algorithm.actions.find((action) => action.variable?.name === name);
  return withMachine('float64', bind({ leaves, roots, values, variables, spare: 'allowed' }), (machine) => {
    for (const [own, matrix] of variables) machine.set(own, matrix);
    new Interpreter(machine).run([...setup, ...body]);
    return { ...point, [name]: machine.matrix(variable).to2DArray() };
  });
}

/**
 * Checks that a block's bound touches `objective` at `point`, lies above it at `others` and after the step, and is lowered by
 * the step. It returns the point after the step.
 */
export async function expectAuxiliary({ plan, name, values, objective }, point, others) {
  const { bound, at } = plan.auxiliary(name);
  const boundAt = (matrix) => evaluate(bound, { ...values, ...point, [name]: matrix, [at]: point[name] });
  const [before, next] = [await objective(point), await afterStep(plan, name, values, point)];
  const slack = (value) => ROUNDING * (1 + Math.abs(before) + Math.abs(value));
  const where = `${name} by ${plan.blocks.find(({ variable }) => variable === name).solver} in ${plan.algorithm.problem}`;
  expect(Math.abs((await boundAt(point[name])) - before), `touches: ${where}`).toBeLessThanOrEqual(slack(0));
  for (const matrix of [...others, next[name]]) {
    const [value, above] = [await objective({ ...point, [name]: matrix }), await boundAt(matrix)];
    // A random point may lie outside the loss's domain. The step's result may not.
    if (Number.isFinite(value) || matrix === next[name])
      expect(value - above, `lies above: ${where}`).toBeLessThanOrEqual(slack(value));
    if (matrix === next[name]) expect(above - before, `is lowered: ${where}`).toBeLessThanOrEqual(slack(0));
  }
  return next;
}
