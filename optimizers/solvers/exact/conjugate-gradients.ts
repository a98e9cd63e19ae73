import { diagonalBound } from '../../../core/compiler/derive/curvature-bounds.js';
import type { QuadraticForm } from '../../../core/compiler/derive/quadratic.js';
import {
  abs,
  add,
  addAll,
  constant,
  EPSILON,
  entrywise,
  inner,
  largest,
  maximum,
  multiply,
  ones,
  replace,
  subtract,
  TINY,
} from '../../../core/compiler/language/algebra/index.js';
import { fixedCellsOf } from '../../../core/compiler/language/constraint.js';
import { SCALAR } from '../../../core/compiler/language/dimensions.js';
import { type Action, assign, type Block, scratch } from '../step.js';

const MOST_STEPS = 100;
/** One run lowers the squared residual to this share. The next iteration carries on from there. */
const REDUCTION = { 4: 1e-11, 8: 1e-14, inexact: 1e-3 };

/** Solves Σ pieces(W) = linear from the present W, without forming the Hessian. Each step lowers the quadratic. */
export function conjugateGradients(
  { variable, innerIterations, inexact }: Block,
  { hessian, linear }: QuadraticForm,
): Action {
  const [solution, residual, direction, image, scaling] = ['solution', 'residual', 'direction', 'image', 'scaling'].map(
    (name) => scratch(name, variable),
  );
  const weight = scratch('weight', variable, SCALAR);
  const applied = addAll(
    hessian.map(({ monomial }) => monomial),
    variable.dims,
  );
  const bound = diagonalBound(
    hessian.filter(({ cellwise, twoSided }) => cellwise || !twoSided),
    variable,
  );
  // Fixed cells take no part in the search.
  const free = fixedCellsOf(variable).reduce(
    (mask, fixed) =>
      entrywise('multiply', mask, subtract(constant(1), entrywise('greater', abs(fixed.mask), constant(0)))),
    ones(variable.dims),
  );
  const isDiagonalHeavy = hessian.every(({ cellwise, twoSided }) => cellwise || !twoSided);
  const scaled = multiply(scaling, residual);
  const begin = [
    assign(
      scaling,
      isDiagonalHeavy ? entrywise('divide', free, maximum(bound, add(multiply(EPSILON, largest(bound)), TINY))) : free,
    ),
    assign(solution, variable),
    assign(residual, subtract(linear, applied)),
    assign(direction, scaled),
  ];
  const apply = assign(image, replace(applied, variable, direction));
  const advance = [
    assign(solution, add(solution, multiply(weight, direction))),
    assign(residual, subtract(residual, multiply(weight, image))),
  ];
  const [turn, finish] = [assign(direction, add(scaled, multiply(weight, direction))), assign(variable, solution)];
  const [size, curvature] = [inner(residual, scaled), inner(direction, image)];
  const most = innerIterations ?? MOST_STEPS;
  return {
    lines: [
      {
        remark: `{} solves {} = {}, by up to ${most} steps of conjugate gradients`,
        nodes: [variable, applied, linear],
      },
    ],
    work: [
      ...begin,
      size,
      ...Array.from({ length: Math.min(most, 20) }, () => [apply, curvature, ...advance, size, turn]).flat(),
      finish,
    ],
    run: (machine) => {
      machine.run(...begin);
      const first = machine.number(size);
      let steepest = 0;
      for (
        let [count, present] = [0, first];
        count < most && present > REDUCTION[inexact ? 'inexact' : machine.engine.bytesPerValue] * first;
        count++
      ) {
        machine.run(apply);
        const bend = machine.number(curvature);
        // A direction in which the Hessian is singular to rounding would only magnify noise.
        steepest = Math.max(steepest, bend / present);
        if (!(bend / present > 100 * machine.epsilon * steepest)) break;
        machine.set(weight, present / bend);
        machine.run(...advance);
        const next = machine.number(size);
        machine.set(weight, next / present);
        machine.run(turn);
        present = next;
      }
      machine.run(finish);
    },
  };
}
