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
import { depends, type Node } from '../../../core/compiler/language/node.js';
import type { Term } from '../../../core/compiler/language/problem.js';
import { scalarSlots } from '../step.js';
import { isInfeasible, nextPenalty, type PenaltyTraits } from './penalty.js';

/** The constraint left = right, enforced by the augmented Lagrangian ρ/2 ‖left − right + U‖² with the scaled multiplier U. */
export interface Coupling {
  readonly term: Term;
  /** Starts ρ so that a residual as large as the two sides costs `reference`. */
  setup(reference: Node): Code;
  /** Updates U, and measures the residuals. */
  readonly dualUpdate: Code;
  readonly penaltyUpdate: Code;
  /** The primal and the dual residual, both relative. */
  readonly residuals: readonly Node[];
  readonly isInfeasible: Condition;
}

/**
 * Across blocks a product such as W H can stand still while its factors move, which the dual residual must show. Variables
 * differ in their units, so each counts by its relative squared change, times the squared norm of the summand that holds it.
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
  traits: PenaltyTraits & { readonly acrossBlocks?: boolean },
): Coupling {
  const difference = subtract(left, right);
  const [multiplier, gap, before] = ['U', 'gap', 'before'].map((slot) => state(slot, owner, difference.dims));
  const penalty = state('ρ', owner, SCALAR, false);
  const [primalResidual, dualResidual, count] = scalarSlots(owner, 'primal', 'dual', 'calls');
  const [next, factor] = scalarSlots(owner, 'next ρ', 'factor');
  const slots = { penalty, primalResidual, dualResidual, count };

  const summands = summandsOf(difference).filter((summand) => summand.variables.size > 0);
  // The dual residual is the change in the summand that is updated last.
  const trailing = addAll(summands.slice(-1), difference.dims);
  const movement = movementOf(traits.acrossBlocks ? summands : [], owner);
  const remember = [assign(before, trailing), movement.remember];
  // The residuals are relative to U and to that summand. Across blocks both can be zero, and the first summand stands in.
  const [size, multiplierSize] = [squaredNorm(before), squaredNorm(multiplier)];
  const fallback = (share: number): Node[] =>
    traits.acrossBlocks ? summands.slice(0, 1).map((summand) => times(share, squaredNorm(summand))) : [];
  const squaredChange = largestOf(squaredNorm(subtract(trailing, before)), ...movement.movements);

  return {
    term: { name, node: scale(0.5, multiply(penalty, squaredNorm(add(difference, multiplier)))) },
    setup: (reference) => [
      remember,
      assign(gap, difference),
      assign(penalty, traits.schedule?.start ?? over(abs(reference), largestOf(squaredNorm(gap), size))),
      when(not(allOf(holds(penalty, '>', 0), isFiniteValue(penalty))), assign(penalty, 1)),
      assign(primalResidual, 1),
    ],
    dualUpdate: [
      assign(gap, difference),
      rule(multiplier, add(multiplier, gap), add(multiplier, difference)),
      movement.measure,
      assign(primalResidual, root(over(squaredNorm(gap), largestOf(size, multiplierSize, ...fallback(1e-4))))),
      assign(dualResidual, root(over(squaredChange, largestOf(multiplierSize, times(1e-4, size), ...fallback(1e-6))))),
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
    isInfeasible: isInfeasible(slots),
  };
}
