import { largestOf, minus, times } from '../../core/compiler/algorithm/arithmetic.js';
import { anyOf, holds, not } from '../../core/compiler/algorithm/conditions.js';
import { assign, type Code, recall, when } from '../../core/compiler/algorithm/statements.js';
import { abs, largest, state } from '../../core/compiler/language/algebra/index.js';
import { isDynamicGraph, type Node } from '../../core/compiler/language/node.js';
import type { Equality, Problem } from '../../core/compiler/language/problem.js';
import { type Step, scalarSlots, scratch } from '../solvers/step.js';

/** An iterate competes when its equalities hold to this share of their sides. */
const NEARLY_EQUAL = 1e-4;
/** The last iterate is preferred unless an earlier one was better by this share. */
const CLEARLY_BETTER = 1e-3;

/** The iteration whose factors the fallback has put back, or 0. */
export const RETURNED_TO = state('returned to', 'best iterate');

/** The largest difference between the sides of an equality, and the largest entry of either. */
export function violationOf({ sides, difference }: Equality): { violation: Node; size: Node } {
  return { violation: largest(abs(difference)), size: largestOf(...sides.map(({ node }) => largest(abs(node)))) };
}

/** On a nonconvex problem ADMM can wander away from a good point. So the best feasible iterate is kept, for a fit that does not converge. */
export function bestIterate(
  { variables, leaves, equalities }: Problem,
  steps: readonly Step[],
  objective: Node,
): { setup: Code; update: Code; fallback: Code } | undefined {
  const usesAdmm = steps.some(({ solver }) => solver === 'admm');
  if (!usesAdmm || steps.some(({ ascends }) => ascends) || leaves.some(isDynamicGraph)) return undefined;
  const [least, reachedAt] = scalarSlots('best iterate', 'objective', 'iteration');
  const violated = equalities
    .map(violationOf)
    .map(({ violation, size }) => holds(violation, '>', times(NEARLY_EQUAL, size)));
  const keep = [
    assign(least, objective),
    recall(reachedAt, 'length', 0),
    variables.map((variable) => assign(scratch('best', variable), variable)),
  ];
  return {
    setup: assign(least, Infinity),
    update: when(holds(objective, '<', least), when(not(anyOf(...violated)), keep)),
    fallback: when(holds(least, '<', minus(objective, times(CLEARLY_BETTER, abs(objective)))), [
      variables.map((variable) => assign(variable, scratch('best', variable))),
      assign(RETURNED_TO, reachedAt),
    ]),
  };
}
