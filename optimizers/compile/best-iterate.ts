import { largestOf, plus, smallestOf, times } from '../../core/compiler/algorithm/arithmetic.js';
import { allOf, anyOf, holds, isFiniteValue, isSet, not } from '../../core/compiler/algorithm/conditions.js';
import { assign, type Code, recall, when } from '../../core/compiler/algorithm/statements.js';
import { abs, largest, state } from '../../core/compiler/language/algebra/index.js';
import type { Slot, Variable } from '../../core/compiler/language/node.js';
import { isDynamicGraph, type Node } from '../../core/compiler/language/node.js';
import type { Equality } from '../../core/compiler/language/problem.js';
import { beforeOf, type Step, scalarSlots, scratch } from '../solvers/step.js';
import { OBJECTIVE } from './algorithm.js';
import { isAutomatic, type Stated } from './stages.js';

/** An iterate competes when its equalities hold to this share of their sides. */
const NEARLY_EQUAL = 1e-4;
/** A difference in the objective that the slack in the equalities cannot explain, and that is worth a warning. */
export const CLEARLY_BETTER = 1e-3;

export const LEAST_OBJECTIVE = state('objective', 'best iterate');

/** The iteration whose factors the fallback has put back, counted from 1 for the start; or 0. */
export const RETURNED_TO = state('returned to', 'best iterate');

/** The largest difference between the sides of an equality, and the largest entry of either. */
export function violationOf({ sides, difference }: Equality): { violation: Node; size: Node } {
  return { violation: largest(abs(difference)), size: largestOf(...sides.map(({ node }) => largest(abs(node)))) };
}

export const bestOf = (variable: Variable): Slot => scratch('best', variable);

/**
 * Keeps the feasible iterate with the least objective, to which the fallback returns if the last one is worse. The variables
 * are copied only when an iteration leaves that iterate, so a descent costs nothing.
 */
export function bestIterate(
  stage: Stated,
  steps: readonly Step[],
  objective: Node,
): { setup: Code; update: Code; fallback: Code } | undefined {
  const { variables, leaves, equalities } = stage.problem;
  const isWanted = isAutomatic(stage) || steps.some(({ solver }) => solver === 'admm');
  if (!isWanted || steps.some(({ ascends }) => ascends) || leaves.some(isDynamicGraph)) return undefined;
  const least = LEAST_OBJECTIVE;
  const [position, isPresent] = scalarSlots('best iterate', 'iteration', 'is present');
  const violated = equalities
    .map(violationOf)
    .map(({ violation, size }) => holds(violation, '>', times(NEARLY_EQUAL, size)));
  const margin = equalities.length > 0 ? times(CLEARLY_BETTER, abs(least)) : OBJECTIVE.error;
  const isFeasible = not(anyOf(...violated));
  const take = [assign(least, smallestOf(least, objective)), recall(position, 'length', 0), assign(isPresent, 1)];
  const leave = [variables.map((variable) => assign(bestOf(variable), beforeOf(variable))), assign(isPresent, 0)];
  return {
    setup: [assign(least, Infinity), assign(isPresent, 0), when(isFeasible, take)],
    update: when(
      allOf(holds(objective, '<=', least), isFiniteValue(objective), isFeasible),
      take,
      when(isSet(isPresent), leave),
    ),
    fallback: when(
      allOf(not(isSet(isPresent)), isFiniteValue(least), not(holds(objective, '<=', plus(least, margin)))),
      [variables.map((variable) => assign(variable, bestOf(variable))), assign(RETURNED_TO, plus(position, 1))],
    ),
  };
}
