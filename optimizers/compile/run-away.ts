import { largestOf, plus, squaredNorm, times } from '../../core/compiler/algorithm/arithmetic.js';
import { allOf, holds, isFiniteValue, not } from '../../core/compiler/algorithm/conditions.js';
import { assign, type Code, recall, stop, when } from '../../core/compiler/algorithm/statements.js';
import { abs, state } from '../../core/compiler/language/algebra/index.js';
import type { Node, Variable } from '../../core/compiler/language/node.js';
import type { Term } from '../../core/compiler/language/problem.js';
import { totalOf } from '../solvers/step.js';
import { OBJECTIVE } from './algorithm.js';

/** An objective has run off when it lies this many times further from zero than its terms were large at first. */
const RUNAWAY = 1e12;

/** How large the terms were at the start, or the objective after the first iteration if that is larger. */
export const INITIAL_SIZE = state('size', 'fit');

const length = state('length', 'stopping test');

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
