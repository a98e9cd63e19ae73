import { largestOf, minus, over, plus, root, squaredNorm, times } from '../../core/compiler/algorithm/arithmetic.js';
import {
  allOf,
  anyOf,
  holds,
  IS_FLOAT64,
  isFiniteValue,
  isSet,
  not,
} from '../../core/compiler/algorithm/conditions.js';
import { assign, type Code, recall, type Statement, stop, when } from '../../core/compiler/algorithm/statements.js';
import { abs, EPSILON, state } from '../../core/compiler/language/algebra/index.js';
import type { Node, Variable } from '../../core/compiler/language/node.js';
import type { Term } from '../../core/compiler/language/problem.js';
import { type Action, scalarSlots, totalOf } from '../solvers/step.js';
import { OBJECTIVE, stepsOf, TOLERANCE } from './algorithm.js';
import { STATIONARITY } from './certificate.js';
import type { Choice } from './solvers.js';

/** Progress is judged over this many iterations, since single ones can be short by chance. */
export const WINDOW = 10;

/** An objective has run off when it lies this many times further from zero than its terms were large at first. */
const RUNAWAY = 1e12;

/** How large the terms were at the start, or the objective after the first iteration if that is larger. */
export const INITIAL_SIZE = state('size', 'fit');

const [length, latest, highest, lowest] = scalarSlots('stopping test', 'length', 'latest', 'highest', 'lowest');

const initialNorm = state('initial norm', 'fit');

const normOf = (variables: readonly Variable[]): Node => plus(...variables.map(squaredNorm));

export function startCheck(terms: readonly Term[], variables: readonly Variable[]): Code {
  const size = totalOf(terms).nonnegative ? OBJECTIVE.value : plus(...terms.map(({ node }) => abs(node)));
  return [
    assign(INITIAL_SIZE, size),
    assign(initialNorm, normOf(variables)),
    when(not(allOf(isFiniteValue(OBJECTIVE.value), isFiniteValue(INITIAL_SIZE))), stop('diverged')),
  ];
}

export const divergenceCheck = (variables: readonly Variable[]): Code => [
  when(not(isFiniteValue(OBJECTIVE.value)), stop('diverged')),
  recall(length, 'length', 0),
  when(holds(length, '==', 1), assign(INITIAL_SIZE, largestOf(INITIAL_SIZE, abs(OBJECTIVE.value)))),
  when(holds(OBJECTIVE.value, '<', times(-RUNAWAY, INITIAL_SIZE)), stop('diverged')),
  // From an exact fit, rounding alone can raise the objective that far. A run-away takes the variables with it.
  when(
    holds(OBJECTIVE.value, '>', times(RUNAWAY, INITIAL_SIZE)),
    when(holds(normOf(variables), '>', times(Math.sqrt(RUNAWAY), initialNorm)), stop('diverged')),
  ),
];

/** The history must be this long before the certificate is computed again. */
export const NEXT_TEST = state('next test', 'fit');

/** The fit has converged when no block can gain this many times `TOLERANCE`. */
const GAIN_ALLOWED = 25;

/** A tolerance below the rounding unit asks for no more than the backend can give. */
export const THRESHOLD = root(times(GAIN_ALLOWED, largestOf(TOLERANCE, EPSILON)));

/** A fit that is not stationary goes on for as long as its residual falls to this share from one test to the next. */
const PROGRESS = 0.9;

/** The objective has stopped falling. That is convergence if the point is stationary, and a stall if it comes no nearer. */
function verdict(certify: Statement): Code {
  const [lastResidual, lastObjective] = scalarSlots('stopping test', 'last residual', 'last objective');
  const hasGained = holds(
    minus(lastObjective, latest),
    '>',
    plus(times(THRESHOLD, THRESHOLD, abs(latest)), OBJECTIVE.error),
  );
  const hasProgressed = anyOf(
    holds(lastResidual, '==', 0),
    holds(STATIONARITY, '<', times(PROGRESS, lastResidual)),
    hasGained,
  );
  return [
    recall(length, 'length', 0),
    when(holds(length, '>=', NEXT_TEST), [
      certify,
      when(holds(STATIONARITY, '<=', THRESHOLD), stop('converged')),
      when(not(hasProgressed), stop('stalled')),
      assign(lastResidual, STATIONARITY),
      assign(lastObjective, latest),
      assign(NEXT_TEST, plus(length, largestOf(WINDOW, over(length, 10)))),
    ]),
  ];
}

/** Calls for a verdict when ADMM's residuals are small, and the objective has changed by less than `TOLERANCE` of itself per iteration. */
export function stoppingTest(objective: Node, actions: readonly (Choice | Action)[], certify: Statement): Statement[] {
  // Where every step descends, a rise can only be rounding.
  const descends = stepsOf({ actions }).every(({ guarantee }) => guarantee !== 'none');
  const residuals = actions.flatMap((action) => action.residuals ?? []);
  const isFeasible =
    residuals.length > 0 && holds(largestOf(...residuals), '<=', largestOf(times(10, TOLERANCE), times(500, EPSILON)));
  const isFlat = state('flat', 'stopping test');
  const flat = assign(isFlat, 1);
  // On the way to an exact fit the relative progress never becomes small.
  const isExactFit = [
    recall(highest, 'first', 1),
    when(holds(latest, '<=', times(TOLERANCE, TOLERANCE, highest)), flat),
  ];
  const isFixedPoint = [
    recall(highest, 'largest', -3),
    recall(lowest, 'smallest', -3),
    when(holds(highest, '==', lowest), flat),
  ];
  const allowed = times(minus(length, 1), TOLERANCE, abs(latest));
  return [
    recall(length, 'length', -WINDOW - 1),
    when(allOf(holds(TOLERANCE, '>', 0), holds(length, '>=', 3), isFeasible), [
      assign(isFlat, 0),
      recall(latest, 'first', -1),
      objective.nonnegative && isExactFit,
      descends && when(IS_FLOAT64, isFixedPoint),
      recall(highest, descends ? 'first' : 'largest', -WINDOW - 1),
      recall(lowest, 'smallest', -WINDOW - 1),
      when(holds(minus(highest, lowest), '<=', descends ? allowed : plus(allowed, OBJECTIVE.error)), flat),
      when(isSet(isFlat), verdict(certify)),
    ]),
  ];
}
