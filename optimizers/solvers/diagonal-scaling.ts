// A diagonal estimate of the Hessian, from one further gradient. For a positive u, D = |∇²f u| / u majorizes a Hessian
// that has no negative entry. With u = W it is the curvature ∇⁺ / W of a multiplicative step.

import { largestOf, over, plus, smallestOf, times } from '../../core/compiler/algorithm/arithmetic.js';
import { assign, type Statement } from '../../core/compiler/algorithm/statements.js';
import {
  abs,
  add,
  cellCount,
  columnSums,
  constant,
  entrywise,
  rowSums,
  scale,
  subtract,
  TINY,
  total,
} from '../../core/compiler/language/algebra/index.js';
import { entryBounds } from '../../core/compiler/language/constraint.js';
import type { Node, Slot, Variable } from '../../core/compiler/language/node.js';

/** The length of the finite difference along u. It is long, so that rounding does not show in it. */
const DIFFERENCE = 0.1;
/** An entry in an empty row or column counts as this share of the mean. */
const LEAST_SIZE = 1e-2;

/** A positive size for each entry: its magnitude, plus the size that its row and its column lead one to expect. */
export function typicalSizes(matrix: Node): Node {
  const magnitudes = abs(matrix);
  const sum = total(magnitudes);
  const expected = times(over(rowSums(magnitudes), sum), columnSums(magnitudes));
  // A matrix of zeros has no scale. In one sum with the sizes, 1 − 1 would round small ones away.
  const isEmpty = subtract(constant(1), entrywise('sign', sum));
  return largestOf(add(magnitudes, expected, times(LEAST_SIZE, over(sum, cellCount(matrix.dims)))), isEmpty);
}

/** 0 in place of NaN and ∞, which mean that the difference has left the loss's domain. */
const ifFinite = (node: Node): Node => times(entrywise('greater', constant(Infinity), node), node);

/**
 * Assigns |∇²f u| + |∇f| to `target`, given that `point` holds the variable's value and `gradient` that of `derivative` there.
 * The second part keeps a step u ∇f / target within u where there is no curvature. It leaves the variable changed.
 */
export function measureCurvature(
  variable: Variable,
  derivative: Node,
  { point, gradient, sizes, target }: Record<'point' | 'gradient' | 'sizes' | 'target', Slot>,
): Statement[] {
  const [, upper] = entryBounds(variable.constraints);
  const ahead = add(point, scale(DIFFERENCE, sizes));
  return [
    // The loss may be undefined at an upper bound.
    assign(variable, upper < Infinity ? smallestOf(ahead, over(plus(point, upper), 2)) : ahead),
    assign(target, derivative),
    assign(target, add(ifFinite(over(abs(subtract(target, gradient)), DIFFERENCE)), abs(gradient), TINY)),
  ];
}
