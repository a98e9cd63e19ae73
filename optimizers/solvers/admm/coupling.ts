import { largestOf, over, plus, root, squaredNorm, times } from '../../../core/compiler/algorithm/arithmetic.js';
import { allOf, type Condition, holds, isFiniteValue, not } from '../../../core/compiler/algorithm/conditions.js';
import { assign, type Code, rule, when } from '../../../core/compiler/algorithm/statements.js';
import {
  abs,
  add,
  addAll,
  multiply,
  scale,
  state,
  subtract,
  summandsOf,
} from '../../../core/compiler/language/algebra/index.js';
import { SCALAR } from '../../../core/compiler/language/dimensions.js';
import type { Variable } from '../../../core/compiler/language/node.js';
import { depends, type Node } from '../../../core/compiler/language/node.js';
import type { Term } from '../../../core/compiler/language/problem.js';
import { beforeOf, scalarSlots } from '../step.js';
import { isFarFromFeasible, lowerBoundOf, nextPenalty, type PenaltyTraits } from './penalty.js';

const WARM_UP = 20;

/** The constraint left = right, in ADMM's scaled form: the term ρ/2 ‖r + U‖² for r = left − right and the scaled multiplier U. */
export interface Coupling {
  readonly term: Term;
  /** Starts at ρ = |objectiveScale| / max(‖r‖², ‖Z‖²), which gives the term the objective's units. */
  setup(objectiveScale: Node): Code;
  /** Updates U, and measures the residuals. */
  readonly dualUpdate: Code;
  readonly penaltyUpdate: Code;
  /** The primal and the dual residual, both relative. */
  readonly residuals: readonly Node[];
  readonly isFarFromFeasible: Condition;
}

/**
 * Across blocks a product such as W H can stand still while its factors move, which the dual residual must show. So the
 * movement of a summand S is ‖S‖² times the mean of ‖ΔV‖² / ‖V‖² over its variables V, which is free of their units.
 */
function movementOf(summands: readonly Node[], owner: string) {
  const variables = [...new Set(summands.flatMap((summand) => [...summand.variables]))];
  const lasts = variables.map(({ dims }, index) => state(`last ${index}`, owner, dims));
  const changes = variables.map((_, index) => state(`change ${index}`, owner));
  return {
    remember: variables.map((variable, index) => assign(lasts[index], variable)),
    measure: variables.map((variable, index) => [
      assign(changes[index], over(squaredNorm(subtract(variable, lasts[index])), squaredNorm(variable))),
      when(not(isFiniteValue(changes[index])), assign(changes[index], 0)),
    ]),
    movements: summands.map((summand) => {
      const own = changes.filter((_, index) => depends(summand, variables[index]));
      return times(over(plus(...own), own.length), squaredNorm(summand));
    }),
  };
}

export function couple(
  name: string,
  owner: string,
  left: Node,
  right: Node,
  traits: PenaltyTraits & { readonly acrossBlocks?: boolean; readonly splitting?: Variable },
): Coupling {
  const difference = subtract(left, right);
  const { splitting } = traits;
  const names = ['U', 'gap', splitting ? 'trailing' : 'before'];
  const [multiplier, residual, lastTrailing] = names.map((slot) => state(slot, owner, difference.dims));
  const penalty = state('ρ', owner, SCALAR, false);
  const [primalResidual, dualResidual, count] = scalarSlots(owner, 'primal', 'dual', 'calls');
  const [next, factor] = scalarSlots(owner, 'next ρ', 'factor');
  const keepsPenaltyLow = splitting !== undefined && traits.factor === undefined;
  const balancedAgainst = keepsPenaltyLow ? state('balanced against', owner) : dualResidual;
  const slots = { penalty, primalResidual, dualResidual: balancedAgainst, count };

  const summands = summandsOf(difference).filter((summand) => summand.variables.size > 0);
  // Z is the last summand. Callers put the splitting variable there, which is updated after the others.
  const trailing = addAll(summands.slice(-1), difference.dims);
  const movement = movementOf(traits.acrossBlocks ? summands : [], owner);
  const remember = [assign(lastTrailing, trailing), movement.remember];
  // primal = ‖r‖ / max(‖Z‖, ‖U‖) and dual = ‖ΔZ‖ / max(‖U‖, ‖Z‖ / 100), in which ρ cancels. Across blocks Z and U can both be
  // zero, so a share of the first summand is a further floor.
  const [trailingSize, multiplierSize] = [squaredNorm(lastTrailing), squaredNorm(multiplier)];
  const floorAt = (share: number): Node[] =>
    traits.acrossBlocks ? summands.slice(0, 1).map((summand) => times(share, squaredNorm(summand))) : [];
  // Where both vanish within a block, the size that Z started with is all that is left to compare with.
  const firstSize = traits.mayRestAtZero ? [state('first size', owner)] : [];
  const primalFloors = [...floorAt(1e-4), ...firstSize.map((size) => times(1e-8, size))];
  const relativeDual = (change: Node): Node =>
    root(
      over(
        largestOf(squaredNorm(change), ...movement.movements),
        largestOf(multiplierSize, times(1e-4, trailingSize), ...floorAt(1e-6)),
      ),
    );
  // A nonsmooth loss is fitted best with a long threshold 1/ρ. So ρ is balanced against 2 ‖Z‖ / ‖U‖, which does not vanish and
  // keeps ρ at its lower bound. A convex problem has no such bound, and goes over to the dual residual after a warm-up.
  const sizeOfZ = keepsPenaltyLow && relativeDual(subtract(trailing, beforeOf(splitting)));

  return {
    term: { name, node: scale(0.5, multiply(penalty, squaredNorm(add(difference, multiplier)))) },
    setup: (objectiveScale) => [
      remember,
      firstSize.map((size) => assign(size, trailingSize)),
      assign(residual, difference),
      assign(
        penalty,
        traits.schedule?.start ?? over(abs(objectiveScale), largestOf(squaredNorm(residual), trailingSize)),
      ),
      when(not(allOf(holds(penalty, '>', 0), isFiniteValue(penalty))), assign(penalty, 1)),
      traits.factor !== undefined && [
        assign(penalty, times(traits.factor, penalty)),
        assign(lowerBoundOf(owner), penalty),
      ],
      assign(primalResidual, 1),
    ],
    dualUpdate: [
      assign(residual, difference),
      rule(multiplier, add(multiplier, residual), add(multiplier, difference)),
      movement.measure,
      assign(
        primalResidual,
        root(over(squaredNorm(residual), largestOf(trailingSize, multiplierSize, ...primalFloors))),
      ),
      assign(dualResidual, relativeDual(subtract(trailing, lastTrailing))),
      sizeOfZ &&
        when(
          traits.convex ? holds(count, '<', WARM_UP) : allOf(),
          assign(balancedAgainst, sizeOfZ),
          assign(balancedAgainst, dualResidual),
        ),
      remember,
    ],
    penaltyUpdate: [
      nextPenalty(next, slots, owner, traits),
      assign(count, plus(count, 1)),
      // U is the multiplier over ρ, so it changes with ρ.
      when(not(holds(next, '==', penalty)), [
        assign(factor, over(penalty, next)),
        assign(penalty, next),
        assign(multiplier, multiply(factor, multiplier)),
      ]),
    ],
    residuals: [primalResidual, dualResidual],
    isFarFromFeasible: isFarFromFeasible(slots),
  };
}
