import { isLeft } from 'fp-ts/lib/Either.js';
import { box } from '../../../core/compiler/atoms/constraints/box.js';
import { rewriteLeaves } from '../../../core/compiler/derive/rewrite-leaves.js';
import { type Constraint, couplesCells, entryBounds } from '../../../core/compiler/language/constraint.js';
import { make } from '../../../core/compiler/language/intern.js';
import type { Variable } from '../../../core/compiler/language/node.js';
import type { Problem } from '../../../core/compiler/language/problem.js';
import type { Algorithm } from '../../compile/algorithm.js';
import { reduceProblem } from '../../compile/index.js';

/**
 * The nonconvex sets of a variable to which its relaxed value is a guide. A factor of a product has an arbitrary scale, so
 * that takes a set whose projection ignores scale: a cone, or the disjoint supports of nonnegative orthonormal columns.
 */
export function setsToRelax({ constraints }: Variable, { variables }: Problem): Constraint[] {
  const isNonnegative = entryBounds(constraints)[0] >= 0;
  return constraints.filter((constraint) => {
    const { convex, fixes, cone, choosesZeros, orthonormal } = constraint.traits;
    const ignoresScale = cone || choosesZeros || (orthonormal && isNonnegative);
    return couplesCells(constraint) && !convex && !fixes && (ignoresScale || variables.length === 1);
  });
}

function relaxedVariable(variable: Variable, problem: Problem): Variable {
  const dropped = setsToRelax(variable, problem);
  if (dropped.length === 0) return variable;
  const constraints = variable.constraints.flatMap((constraint) => {
    const { bounds } = constraint.traits;
    return dropped.includes(constraint) ? (bounds ? [box(...bounds)] : []) : [constraint];
  });
  return make(
    { kind: 'variable', name: variable.name, constraints, signed: variable.signed },
    variable.dims,
  ) as Variable;
}

function deriveRelaxation({ problem, ranks, recovers }: Algorithm): Algorithm | undefined {
  if (!recovers || problem.variables.every((variable) => setsToRelax(variable, problem).length === 0)) return undefined;
  const relaxed = rewriteLeaves(problem, (leaf) => (leaf.kind === 'variable' ? relaxedVariable(leaf, problem) : leaf));
  const derived = reduceProblem(relaxed, {}, ranks);
  return isLeft(derived) ? undefined : derived.right;
}

const relaxations = new WeakMap<Algorithm, Algorithm | undefined>();

/** The algorithm for the problem without those sets, if it has any and its solvers are the compiler's choice. */
export function relaxationOf(algorithm: Algorithm): Algorithm | undefined {
  if (!relaxations.has(algorithm)) relaxations.set(algorithm, deriveRelaxation(algorithm));
  return relaxations.get(algorithm);
}
