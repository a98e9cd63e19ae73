// Lines of length 1. The objective does not see a line's length if it is read as f(W / ‖W‖), whose gradient on the sphere is
// ∇ − W ⟨∇, W⟩. That splits into two nonnegative sides again (Eggert and Körner, 2004), but no bound is known for their ratio.
import type { SignSplit } from '../../../core/compiler/derive/split.js';
import { add, entrywise, subtract } from '../../../core/compiler/language/algebra/index.js';
import { lineSetOf } from '../../../core/compiler/language/constraint.js';
import type { Node, Variable } from '../../../core/compiler/language/node.js';
import { sumsAlong } from '../projection.js';

export const isOnSphere = ({ constraints }: Variable): boolean => lineSetOf(constraints)?.shape === 'nonnegativeSphere';

/** W ⟨side, W⟩ for each line. */
function radial(variable: Variable, side: Node): Node {
  const axis = lineSetOf(variable.constraints)?.axis ?? 'all';
  return entrywise('multiply', variable, sumsAlong(axis, entrywise('multiply', side, variable)));
}

export const tangentSides = (variable: Variable, { positive, negative }: SignSplit): SignSplit => ({
  positive: add(positive, radial(variable, negative)),
  negative: add(negative, radial(variable, positive)),
});

export const tangentOf = (variable: Variable, gradient: Node): Node => subtract(gradient, radial(variable, gradient));
