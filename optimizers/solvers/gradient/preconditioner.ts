import { minus, over, times } from '../../../core/compiler/algorithm/arithmetic.js';
import { assign, type Code, remark } from '../../../core/compiler/algorithm/statements.js';
import type { NonsmoothTerm } from '../../../core/compiler/derive/nonsmooth.js';
import {
  largest,
  maximum,
  NEGLIGIBLE,
  scale,
  state,
  subtract,
  TINY,
} from '../../../core/compiler/language/algebra/index.js';
import { couplesCells } from '../../../core/compiler/language/constraint.js';
import type { Axis } from '../../../core/compiler/language/dimensions.js';
import type { Node, Slot, Variable } from '../../../core/compiler/language/node.js';
import { measureCurvature, typicalSizes } from '../diagonal-scaling.js';
import { isPlainSimplex, project, sumsAlong } from '../projection.js';
import { isEntrywiseProx, type ProximalMap } from '../proximal.js';
import { startOf } from '../step.js';

/**
 * In one update of an interior method, an entry keeps at least this share of its value. Under a root, zero is a local minimum of
 * every entry, and approaching it slowly leads to better ones.
 */
export const KEPT = { singular: 0.5, root: 0.8 };

/** How gradient steps are scaled, entry by entry. */
export interface Preconditioner {
  /** The diagonal D that stands in for the Hessian. */
  readonly metric: Slot;
  /** The proximal map in D's norm. */
  readonly prox: ProximalMap;
  /** Keeps an extrapolated point within the block's trust region. */
  confine(point: Node): Node;
  /** Computes D at `start`, which holds the variable's value. */
  prepare(derivative: Node): Code;
}

/** The nearest point in the norm of 1/step whose sums are 1, raised to its floor and scaled back to those sums. */
function onSimplex(axis: Axis | 'all', point: Node, step: Node, floor: Node): Node {
  const sums = (matrix: Node): Node => sumsAlong(axis, matrix);
  const raised = maximum(subtract(point, times(step, over(minus(sums(point), 1), sums(step)))), floor);
  return over(raised, sums(raised));
}

/**
 * With `kept` this is an affine-scaling interior method: D = |∇²f W| / W grows towards the boundary, and no entry
 * reaches it in one update. Nothing is returned where the proximal map has no form in a diagonal norm.
 */
export function preconditioner(
  variable: Variable,
  nonsmooth: readonly NonsmoothTerm[],
  prox: ProximalMap,
  kept: number | undefined,
): Preconditioner | undefined {
  const { name, dims, constraints } = variable;
  const isInterior = kept !== undefined;
  const start = startOf(variable);
  const axis = constraints.find(couplesCells)?.traits.sumsToOne;
  const isSimplex = axis && isInterior && nonsmooth.length === 0 && isPlainSimplex(variable);
  if (!isSimplex && !isEntrywiseProx(variable, nonsmooth)) return undefined;
  const [metric, sizes, point, gradient] = ['D', 'u', 'Y', '∇'].map((slot) => state(slot, name, dims));
  const least = times(NEGLIGIBLE, largest(start));
  const floor = maximum(scale(kept ?? 0, start), least);
  const confine = (at: Node): Node => (isInterior ? maximum(at, floor) : at);
  return {
    metric,
    confine,
    prox: (at, step) =>
      isSimplex
        ? onSimplex(axis, at, step, floor)
        : isInterior
          ? project(variable, confine(prox(at, step)))
          : prox(at, step),
    prepare: (derivative) => [
      // An entry at zero has no scale, and perhaps no finite derivative, so it is moved just inside.
      isInterior && assign(variable, maximum(start, maximum(least, TINY))),
      assign(point, variable),
      assign(sizes, isInterior ? point : typicalSizes(point)),
      assign(gradient, derivative),
      measureCurvature(variable, derivative, { point, gradient, sizes, target: metric }),
      assign(metric, over(metric, sizes)),
      assign(variable, isSimplex ? start : project(variable, point)),
      remark(
        `{} estimates the diagonal of the Hessian by a finite difference${isInterior ? '; it grows towards the boundary, which no entry reaches in one update' : ''}`,
        metric,
      ),
    ],
  };
}
