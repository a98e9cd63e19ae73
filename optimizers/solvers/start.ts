// What a random start is made from, for a fit and for exported code alike.
import { over, root, times } from '../../core/compiler/algorithm/arithmetic.js';
import { findApproximations } from '../../core/compiler/derive/approximations.js';
import { degreeIn } from '../../core/compiler/derive/monomials.js';
import { abs, cellCount, multiply, square, summandsOf, total } from '../../core/compiler/language/algebra/index.js';
import { masksOf } from '../../core/compiler/language/missing.js';
import type { Node, Variable } from '../../core/compiler/language/node.js';

/** The bounds, or a unit within the only bound. */
export const drawingRange = ([low, high]: readonly [number, number]): [number, number] => [
  Number.isFinite(low) ? low : Math.min(high, 1) - (high > 0 ? 1 + Math.min(high, 1) : 1),
  Number.isFinite(high) && Number.isFinite(low) ? high : Math.min(high, Math.max(low, 0) + 1),
];

/** The mean of a nonnegative matrix, or else the root of the mean square, over its observed cells. */
function typicalSize(node: Node, byMean: boolean): Node {
  const masks = masksOf(node);
  const count = masks.length > 0 ? total(multiply(...masks)) : cellCount(node.dims);
  const mean = over(total(multiply(byMean ? node : square(node), ...masks)), count);
  return byMean ? abs(mean) : root(mean);
}

/** An additive part such as an error matrix starts this much smaller than the part before it. */
const LATER_PART = 0.1;

/** A part of a model should grow by `ratio`, which its `factors` share. */
export interface Scaling {
  readonly part: Node;
  readonly factors: readonly Variable[];
  readonly ratio: Node;
}

/** The scalings, in turn, that make each model as large as the data that it approximates. No variable is in two of them. */
export function scalings(roots: readonly Node[], variables: readonly Variable[]): Scaling[] {
  const pending = new Set(variables.filter(({ constraints }) => constraints.every(({ traits }) => traits.cone)));
  return findApproximations(roots).flatMap(({ target, model }) =>
    summandsOf(model)
      .toSorted((a, b) => b.variables.size - a.variables.size)
      .flatMap((part, index) => {
        const factors = [...pending].filter(
          (variable) => degreeIn(part, variable) > 0 && degreeIn(part, variable) < Infinity,
        );
        if (factors.length === 0) return [];
        for (const variable of factors) pending.delete(variable);
        const byMean = target.nonnegative && part.nonnegative;
        const wanted = times(typicalSize(target, byMean), index > 0 ? LATER_PART : 1);
        return { part, factors, ratio: over(wanted, typicalSize(part, byMean)) };
      }),
  );
}
