import { largestOf, minus, plus, times } from '../../core/compiler/algorithm/arithmetic.js';
import { allOf, holds, IS_FLOAT64, isFiniteValue, not } from '../../core/compiler/algorithm/conditions.js';
import { assign, type Code, recall, type Statement, stop, when } from '../../core/compiler/algorithm/statements.js';
import { abs, EPSILON, state } from '../../core/compiler/language/algebra/index.js';
import type { Node } from '../../core/compiler/language/node.js';
import type { Term } from '../../core/compiler/language/problem.js';
import { type Action, scalarSlots, totalOf } from '../solvers/step.js';
import { OBJECTIVE, stepsOf, TOLERANCE } from './schedule.js';
import type { Choice } from './solvers.js';

/** Progress is judged over this many iterations, since single ones can be short by chance. */
const WINDOW = 10;

/** An objective has run off when it lies this many times further below zero than its terms were large at first. */
const RUNAWAY = 1e12;

/** How large the terms were at the start, or the objective after the first iteration if that is larger. */
export const INITIAL_SIZE = state('size', 'fit');

const [length, latest, highest, lowest] = scalarSlots('stopping test', 'length', 'latest', 'highest', 'lowest');

export function startCheck(terms: readonly Term[]): Code {
  const size = totalOf(terms).nonnegative ? OBJECTIVE.value : plus(...terms.map(({ node }) => abs(node)));
  return [
    assign(INITIAL_SIZE, size),
    when(not(allOf(isFiniteValue(OBJECTIVE.value), isFiniteValue(INITIAL_SIZE))), stop('diverged')),
  ];
}

export const divergenceCheck: Code = [
  when(not(isFiniteValue(OBJECTIVE.value)), stop('diverged')),
  recall(length, 'length', 0),
  when(holds(length, '==', 1), assign(INITIAL_SIZE, largestOf(INITIAL_SIZE, abs(OBJECTIVE.value)))),
  when(holds(OBJECTIVE.value, '<', times(-RUNAWAY, INITIAL_SIZE)), stop('diverged')),
];

/** Stops when the residuals are small, and the objective has changed by less than `TOLERANCE` of itself per iteration. */
export function stoppingTest(objective: Node, actions: readonly (Choice | Action)[]): Statement[] {
  // Where every step descends, a rise can only be rounding.
  const descends = stepsOf({ actions }).every(({ guarantee }) => guarantee !== 'none');
  const residuals = actions.flatMap((action) => action.residuals ?? []);
  const isFeasible =
    residuals.length > 0 && holds(largestOf(...residuals), '<=', largestOf(times(10, TOLERANCE), times(500, EPSILON)));
  const converged = stop('converged');
  // On the way to an exact fit the relative progress never becomes small.
  const isExactFit = [
    recall(highest, 'first', 1),
    when(holds(latest, '<=', times(TOLERANCE, TOLERANCE, highest)), converged),
  ];
  const isFixedPoint = [
    recall(highest, 'largest', -3),
    recall(lowest, 'smallest', -3),
    when(holds(highest, '==', lowest), converged),
  ];
  const allowed = times(minus(length, 1), TOLERANCE, abs(latest));
  return [
    recall(length, 'length', -WINDOW - 1),
    when(allOf(holds(TOLERANCE, '>', 0), holds(length, '>=', 3), isFeasible), [
      recall(latest, 'first', -1),
      objective.nonnegative && isExactFit,
      descends && when(IS_FLOAT64, isFixedPoint),
      recall(highest, descends ? 'first' : 'largest', -WINDOW - 1),
      recall(lowest, 'smallest', -WINDOW - 1),
      when(holds(minus(highest, lowest), '<=', descends ? allowed : plus(allowed, OBJECTIVE.error)), converged),
    ]),
  ];
}
