import { largestOf, over, times } from '../../../core/compiler/algorithm/arithmetic.js';
import { holds, IS_FLOAT64, not } from '../../../core/compiler/algorithm/conditions.js';
import { assign, BREAK, remark, repeat, type Statement, when } from '../../../core/compiler/algorithm/statements.js';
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
import type { Node } from '../../../core/compiler/language/node.js';
import { type Block, scalarSlots, scratch } from '../step.js';

const MOST_STEPS = 100;
/** One run lowers the squared residual to this share. The next iteration carries on from there. */
const REDUCTION = { float32: 1e-11, float64: 1e-14, inexact: 1e-3 };

/**
 * Solves Hessian(W) = linear by preconditioned conjugate gradients from the present W, without forming the Hessian.
 * Each step lowers the quadratic.
 */
export function conjugateGradients(
  { variable, innerIterations, inexact }: Block,
  { hessian, linear }: QuadraticForm,
): Statement[] {
  const [solution, residual, direction, image, scaling] = ['solution', 'residual', 'direction', 'image', 'scaling'].map(
    (name) => scratch(name, variable),
  );
  const [weight, size, nextSize, goal] = scalarSlots(variable.name, 'weight', '⟨r, z⟩', 'next ⟨r, z⟩', 'goal');
  const [curvature, largestRatio] = scalarSlots(variable.name, 'curvature', 'largest Rayleigh quotient');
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
  const jacobi = (): Node => entrywise('divide', free, maximum(bound, add(multiply(EPSILON, largest(bound)), TINY)));
  const preconditioned = multiply(scaling, residual);
  const most = innerIterations ?? MOST_STEPS;
  const aim = (reduction: number): Statement => assign(goal, times(reduction, size));
  const step = [
    when(not(holds(size, '>', goal)), BREAK),
    assign(image, replace(applied, variable, direction)),
    assign(curvature, inner(direction, image)),
    // A direction in which the Hessian is singular to rounding would only magnify the rounding errors.
    assign(largestRatio, largestOf(largestRatio, over(curvature, size))),
    when(not(holds(over(curvature, size), '>', times(100, EPSILON, largestRatio))), BREAK),
    assign(weight, over(size, curvature)),
    assign(solution, add(solution, multiply(weight, direction))),
    assign(residual, subtract(residual, multiply(weight, image))),
    assign(nextSize, inner(residual, preconditioned)),
    assign(weight, over(nextSize, size)),
    assign(direction, add(preconditioned, multiply(weight, direction))),
    assign(size, nextSize),
  ];
  return [
    {
      ...remark(`{} solves {} = {}, by up to ${most} steps of conjugate gradients`, variable, applied, linear),
      isRule: true,
    },
    assign(scaling, isDiagonalHeavy ? jacobi() : free),
    assign(solution, variable),
    assign(residual, subtract(linear, applied)),
    assign(direction, preconditioned),
    assign(size, inner(residual, preconditioned)),
    inexact ? aim(REDUCTION.inexact) : when(IS_FLOAT64, aim(REDUCTION.float64), aim(REDUCTION.float32)),
    assign(largestRatio, 0),
    repeat(most, step, Math.min(most, 20)),
    assign(variable, solution),
  ];
}
