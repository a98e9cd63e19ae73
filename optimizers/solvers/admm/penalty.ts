import {
  largestOf,
  over,
  plus,
  remainder,
  roundedDown,
  smallestOf,
  times,
} from '../../../core/compiler/algorithm/arithmetic.js';
import { allOf, anyOf, type Condition, holds, not } from '../../../core/compiler/algorithm/conditions.js';
import { assign, type Code, type Statement, when } from '../../../core/compiler/algorithm/statements.js';
import { EPSILON, square, state } from '../../../core/compiler/language/algebra/index.js';
import type { Slot } from '../../../core/compiler/language/node.js';
import type { PenaltySchedule } from '../step.js';

/** Residual balancing: ρ doubles or halves when one residual is this many times the other. */
const IMBALANCE = 5;
/** ρ's lower bound changes by 3 % for each update, applied every five. This and the thresholds of its review are empirical. */
const [REVIEW_EVERY, BOUND_GROWTH] = [5, 1.03 ** 5];
/** Below this dual residual, a lower ρ would gain little on a nonconvex problem, and could make it oscillate. */
const SMALL_DUAL = 1e-3;
/** A scheduled ρ stops growing here, relative to its start, long before it overflows. */
const MOST_GROWTH = 1e16;

export interface PenaltyTraits {
  readonly convex: boolean;
  readonly schedule?: PenaltySchedule;
  /** Multiplies the first ρ, below which ρ then never falls on a nonconvex problem. */
  readonly factor?: number;
  /** A heavy norm holds Z at zero. The dual residual is then zero for every ρ, and balancing would raise ρ without end. */
  readonly mayRestAtZero?: boolean;
}

export const lowerBoundOf = (owner: string): Slot => state('least', owner);

/** The slots of one constraint that its penalty follows. `count` is the number of updates so far. */
export interface PenaltyState {
  readonly penalty: Slot;
  readonly primalResidual: Slot;
  readonly dualResidual: Slot;
  readonly count: Slot;
}

/** An empirical tolerance of 0.02 / (1 + (count / 300)²) on the primal residual. Above it extrapolation pauses, and ρ's lower bound may rise. */
export const isFarFromFeasible = ({ primalResidual, count }: PenaltyState): Condition =>
  holds(primalResidual, '>', over(0.02, plus(1, square(over(count, 300)))));

/** Nonconvex ADMM needs ρ large enough. So ρ has a lower bound, which rises while the primal residual stagnates, and falls while the dual one is 125 times as large. */
function reviewLowerBound(slots: PenaltyState, least: Slot, owner: string, mayFall: boolean): Statement {
  const { penalty, primalResidual, dualResidual, count } = slots;
  const lastReviewed = state('earlier', owner);
  const isStuck = allOf(
    holds(count, '>=', 4 * REVIEW_EVERY),
    holds(primalResidual, '>', times(0.9, lastReviewed)),
    holds(primalResidual, '>', times(100, EPSILON)),
    anyOf(isFarFromFeasible(slots), holds(times(IMBALANCE ** 2, primalResidual), '>', dualResidual)),
  );
  const isDualDominant = holds(dualResidual, '>', largestOf(times(IMBALANCE ** 3, primalResidual), SMALL_DUAL));
  return when(holds(remainder(count, REVIEW_EVERY), '==', 0), [
    when(
      isStuck,
      assign(least, times(largestOf(least, penalty), BOUND_GROWTH)),
      mayFall && when(isDualDominant, assign(least, over(least, BOUND_GROWTH))),
    ),
    assign(lastReviewed, primalResidual),
  ]);
}

/** Puts the next ρ into `next`: by the schedule, or so as to balance the residuals (Boyd and others, 2011, §3.4.1). */
export function nextPenalty(
  next: Slot,
  slots: PenaltyState,
  owner: string,
  { convex, schedule, factor, mayRestAtZero }: PenaltyTraits,
): Code {
  const { penalty, primalResidual, dualResidual, count } = slots;
  if (schedule) return assign(next, smallestOf(times(penalty, schedule.growth ?? 1), MOST_GROWTH * schedule.start));
  const least = lowerBoundOf(owner);
  // ADMM converges for a ρ that settles, so the gap between changes grows by one in every 20 updates.
  const isDue = holds(remainder(count, plus(roundedDown(over(count, 20)), 1)), '==', 0);
  const balance = when(
    holds(primalResidual, '>', times(IMBALANCE, dualResidual)),
    assign(next, times(2, penalty)),
    when(
      holds(dualResidual, '>', largestOf(times(IMBALANCE, primalResidual), convex ? 0 : SMALL_DUAL)),
      assign(next, over(penalty, 2)),
    ),
  );
  return [
    assign(next, penalty),
    when(
      allOf(
        not(holds(largestOf(primalResidual, dualResidual), '<', times(100, EPSILON))),
        mayRestAtZero && holds(dualResidual, '>', 0),
      ),
      [
        when(isDue, balance),
        !convex && [reviewLowerBound(slots, least, owner, factor === undefined), assign(next, largestOf(next, least))],
      ],
    ),
  ];
}
