// Block coordinate descent crawls along a valley that no single block can follow, such as W c, H / c between two penalties, and
// multiplicative steps take long to wake a tiny entry. Both are straight lines in log |W|. So now and then all variables go on
// along their change in that space, W ⊙ (W / W_then)^α, for α = 1, 2, 4, … while the objective falls (Hooke and Jeeves, 1961).

import { largestOf, over, plus, smallestOf, times } from '../../core/compiler/algorithm/arithmetic.js';
import { allOf, anyOf, holds, isFiniteValue, isSet, not } from '../../core/compiler/algorithm/conditions.js';
import {
  assign,
  BREAK,
  type Code,
  measure,
  measured,
  procedureOnUse,
  recall,
  repeat,
  when,
} from '../../core/compiler/algorithm/statements.js';
import { findScaleFreedom } from '../../core/compiler/derive/scale-freedom.js';
import { square, state } from '../../core/compiler/language/algebra/index.js';
import type { Node } from '../../core/compiler/language/node.js';
import { scaledOntoSet } from '../solvers/projection.js';
import { previousOf, type Step, scalarSlots, scratch } from '../solvers/step.js';
import { OBJECTIVE } from './algorithm.js';
import { type Accelerated, isAutomatic } from './stages.js';

const [FIRST_MOVE, PERIOD] = [100, 20];
const MOST_DOUBLINGS = 10;
/** No entry changes by more than this factor in one move. */
const LARGEST_FACTOR = 100;

/** The lengths of the history at the last move, and at the last copy of the variables. */
const [movedAt, copiedAt, length] = scalarSlots('pattern move', 'moved at', 'copied at', 'length');
const isRequested = state('is requested', 'pattern move');

/** For a flat objective: has a move been tried just now? If not, one is asked for. */
export const afterPatternMove = (verdict: Code): Code => [
  recall(length, 'length', 0),
  when(anyOf(holds(length, '==', plus(movedAt, 1)), holds(copiedAt, '==', 0)), verdict, assign(isRequested, 1)),
];

/** Plain least squares has no such valley. Where a penalty can be scaled away, the valley has no end. */
export function wantsPatternMoves(stage: Accelerated, steps: readonly Step[]): boolean {
  const hasValley = stage.terms.length > 1 || steps.some(({ solver }) => solver === 'multiplicative');
  const descends = steps.every(({ guarantee }) => guarantee !== 'none');
  return (
    isAutomatic(stage) && stage.safeguard !== undefined && descends && hasValley && !findScaleFreedom(stage.problem)
  );
}

/** It comes before an iteration's sweep. */
export function patternMove(objective: Node, steps: readonly Step[]): Code {
  const slots = steps
    .filter(({ extrapolated }) => extrapolated)
    .map(({ variable }) => ({
      variable,
      start: scratch('pattern start', variable),
      now: scratch('pattern end', variable),
      kept: scratch('pattern best', variable),
      ratio: state('pattern ratio', variable.name, variable.dims, false),
    }));
  const within = (ratio: Node, factor: number): Node => smallestOf(largestOf(ratio, 1 / factor), factor);
  const reached = measured('objective', 'pattern move');
  const move = procedureOnUse('pattern move', () => [
    slots.map(({ variable, start, now, kept, ratio }) => [
      assign(now, variable),
      assign(kept, variable),
      assign(ratio, within(over(variable, start), 2)),
    ]),
    repeat(MOST_DOUBLINGS, [
      slots.map(({ variable, now, ratio }) => assign(variable, scaledOntoSet(variable, times(now, ratio)))),
      measure(reached, objective),
      when(not(allOf(isFiniteValue(reached.value), holds(reached.value, '<', OBJECTIVE.value))), BREAK),
      assign(OBJECTIVE.value, reached.value),
      slots.map(({ variable, kept, ratio }) => [
        assign(kept, variable),
        // The jump is no change that the momentum should carry on.
        assign(previousOf(variable), variable),
        assign(ratio, within(square(ratio), LARGEST_FACTOR)),
      ]),
    ]),
    slots.map(({ variable, kept }) => assign(variable, kept)),
    [assign(movedAt, length), assign(isRequested, 0)],
  ]);
  const isPeriodOver = holds(length, '>=', plus(copiedAt, PERIOD));
  return [
    recall(length, 'length', 0),
    when(
      allOf(holds(copiedAt, '>', 0), anyOf(isSet(isRequested), allOf(isPeriodOver, holds(length, '>=', FIRST_MOVE)))),
      move,
    ),
    when(isPeriodOver, [slots.map(({ variable, start }) => assign(start, variable)), assign(copiedAt, length)]),
  ];
}
