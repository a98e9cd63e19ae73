// The KKT residual of a block min f(W) + g(W), where f is smooth and g holds the constraints and the nonsmooth terms.
// With a diagonal step T, d = prox(W − T ∇f) − W is zero exactly at a stationary point. Its size is measured as in
// Newton's decrement: by what a step along d would gain, given the curvature of f along d. That has the objective's units.

import { isLeft, isRight } from 'fp-ts/lib/Either.js';
import { largestOf, over, smallestOf, squaredNorm, times } from '../../core/compiler/algorithm/arithmetic.js';
import { allOf, holds, isFiniteValue, not } from '../../core/compiler/algorithm/conditions.js';
import { assign, type Statement, sequence, when } from '../../core/compiler/algorithm/statements.js';
import { gradient } from '../../core/compiler/derive/gradient.js';
import { degreeIn } from '../../core/compiler/derive/monomials.js';
import { reweight } from '../../core/compiler/derive/reweight.js';
import {
  abs,
  add,
  constant,
  EPSILON,
  maximum,
  scale,
  square,
  state,
  substitute,
  subtract,
  total,
} from '../../core/compiler/language/algebra/index.js';
import type { Node, Slot } from '../../core/compiler/language/node.js';
import { measureCurvature, typicalSizes } from './diagonal-scaling.js';
import { actsDirectly, isEntrywiseProx, type ProximalMap, proximalMap, separate } from './proximal.js';
import { anchoring, type Subproblem, scalarSlots, totalOf } from './step.js';

export interface KktResidual {
  /** Assigns the slots, and leaves the variable as it was. */
  readonly body: readonly Statement[];
  /** The decrease that the residual predicts. */
  readonly gain: Slot;
  /** Σ |W| ⊙ (|∇²f W| + |∇f|): about what the objective changes by when the variable doubles. */
  readonly sensitivity: Slot;
  /** The same with the curvature along d where that is larger, as under a graph term, which does not see W double. */
  readonly stiffness: Slot;
}

/** The owner of the matrices that the test works in. They carry nothing from one test to the next. */
export const KKT_WORKSPACE = 'KKT residual';

/** On a nonconvex set the step is this much shorter, so that it tests the tangent cone and does not jump to another face. */
const TANGENT_STEP = 0.02;

/** The weights of IRLS grow without bound at a nonsmooth point, and would hide any residual. Their curvature counts as at this rounding unit. */
const COARSE_EPSILON = 1e-3;

/** The block as a smooth part and a proximal map. What no such map covers is reweighted. */
function compositeForm(block: Subproblem): { smooth: Node; prox: ProximalMap; isEntrywise: boolean } | undefined {
  const { variable } = block;
  const majorized = (): Subproblem => ({
    ...block,
    terms: block.terms.map(({ name, node }) => ({ name, node: reweight(node, variable, 'all') })),
  });
  const attempts = [
    () => separate(block, (term) => term.scope !== 'group' || actsDirectly(term, variable)),
    () => separate(block, ({ scope }) => scope !== 'group'),
    () => separate(majorized()),
  ];
  for (const attempt of attempts) {
    const parts = attempt();
    if (isLeft(parts)) continue;
    const { smooth, nonsmooth } = parts.right;
    const prox = proximalMap(variable, nonsmooth);
    if (isRight(prox))
      return { smooth: totalOf(smooth), prox: prox.right, isEntrywise: isEntrywiseProx(variable, nonsmooth) };
  }
  return undefined;
}

/**
 * Where rescaling the variables shrinks a penalty for free, ⟨∇f, W⟩ cannot vanish in all of them. So the scale is held fixed:
 * its multiplier removes the part of d along W, as far as `penalty` accounts for it.
 */
function atFixedScale(direction: Slot, point: Slot, step: Node, penalty: Node): Statement {
  const along = total(over(times(direction, point), step));
  const removed = largestOf(smallestOf(along, penalty), scale(-1, penalty));
  return assign(direction, subtract(direction, times(over(removed, total(over(square(point), step))), point)));
}

/** Nothing if the block has no composite form. `scalable` bounds ⟨∇, W⟩ of the penalties that can be scaled away. */
export function kktResidual(block: Subproblem, scalable?: Node): KktResidual | undefined {
  const form = compositeForm(block);
  if (!form) return undefined;
  const { variable } = block;
  const [saved, point, slope, probed, sizes, curvature, direction] = [
    'saved',
    'point',
    '∇',
    'probed',
    'u',
    's',
    'd',
  ].map((name) => state(name, KKT_WORKSPACE, variable.dims));
  const [gain, sensitivity, stiffness] = scalarSlots(variable.name, 'gain', 'sensitivity', 'stiffness');
  const [stepLength, firstOrder, secondOrder] = scalarSlots(KKT_WORKSPACE, 'T', 'first order', 'second order');
  const anchor = state('anchor', KKT_WORKSPACE, variable.dims, variable.signed);
  const derivative = anchoring(variable, anchor)(gradient(form.smooth, variable));
  const coarse = substitute(derivative, new Map([[EPSILON, constant(COARSE_EPSILON)]]));
  const coarseSlope = coarse === derivative ? slope : state('coarse ∇', KKT_WORKSPACE, variable.dims);
  const mayBeInfinite = variable.nonnegative && degreeIn(form.smooth, variable) === Infinity;
  const shortening = variable.constraints.every(({ traits }) => traits.convex) ? 1 : TANGENT_STEP;
  // A proximal map that ties entries together takes one step length for all.
  const step = form.isEntrywise ? over(sizes, curvature) : stepLength;
  const short = times(shortening, step);
  const moved = anchoring(variable, anchor)(form.prox(subtract(point, times(short, slope)), short));
  const body = sequence(
    assign(saved, variable),
    assign(sizes, typicalSizes(variable)),
    // On the boundary a derivative such as log W is infinite, so it is taken just inside.
    mayBeInfinite && assign(variable, maximum(variable, times(EPSILON, EPSILON, sizes))),
    assign(point, variable),
    assign(anchor, saved),
    assign(slope, derivative),
    coarse !== derivative && assign(coarseSlope, coarse),
    measureCurvature(variable, coarse, { point, gradient: coarseSlope, sizes, target: curvature }),
    assign(sensitivity, total(times(abs(point), curvature))),
    !form.isEntrywise &&
      assign(stepLength, largestOf(over(squaredNorm(point), sensitivity), over(total(sizes), total(curvature)))),
    assign(direction, over(subtract(moved, point), shortening)),
    scalable && atFixedScale(direction, point, step, scalable),
    assign(firstOrder, total(over(square(direction), step))),
    // The secant ends halfway, which keeps it off the boundary.
    assign(variable, add(point, scale(0.5, direction))),
    assign(probed, coarse),
    assign(secondOrder, times(2, total(times(subtract(probed, coarseSlope), direction)))),
    assign(variable, saved),
    assign(gain, over(firstOrder, 2)),
    assign(stiffness, sensitivity),
    when(allOf(holds(secondOrder, '>', firstOrder), isFiniteValue(secondOrder)), [
      assign(gain, times(gain, over(firstOrder, secondOrder))),
      assign(stiffness, times(sensitivity, over(secondOrder, firstOrder))),
    ]),
    // An overflow would pass for infinite curvature.
    when(not(isFiniteValue(total(abs(slope)))), assign(gain, Infinity)),
  );
  return { body, gain, sensitivity, stiffness };
}
