import { distanceBetween, projectOnHost, violationsOf } from '../../core/compiler/algorithm/routines/projection.js';
import { type Constraint, constraintsAcross } from '../../core/compiler/language/constraint.js';
import type { Variable } from '../../core/compiler/language/node.js';
import type { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { largestMagnitude } from '../../core/numeric/matrix/matrix.js';
import type { Bindings } from '../../core/runtime/bindings.js';
import type { Machine } from '../../core/runtime/machine.js';
import { fixedNodes } from '../solvers/projection.js';

/** The masks and values of a variable's fixed cells, in float64 where they are plain data. */
export function fixedMatrices(machine: Machine, variable: Variable): DenseMatrix[] {
  return fixedNodes(variable).map((node) =>
    node.kind === 'data' ? machine.bindings.dense(node) : machine.matrix(node),
  );
}

/** Do the variable's constraints tie together cells that lie on different processes? */
export const spansRanks = (variable: Variable, { partition }: Bindings): boolean =>
  partition !== undefined && constraintsAcross(variable, partition.along).length > 0;

/** The nearest feasible value of a variable. Under MPI it is this process's part of it, while the numbers are of the whole. */
export interface Nearest {
  readonly projected: DenseMatrix;
  /** The largest change of a cell. */
  readonly distance: number;
  /** The largest cell. */
  readonly size: number;
  readonly misses: readonly [Constraint, number][];
}

export function nearestFeasible(machine: Machine, variable: Variable, matrix: DenseMatrix): Nearest {
  const { bindings } = machine;
  const across = spansRanks(variable, bindings) ? bindings.partition : undefined;
  const [point, ...fixed] = [matrix, ...fixedMatrices(machine, variable)].map(
    (part) => across?.whole(part, variable.dims) ?? part,
  );
  const isEmpty = point.data.length === 0;
  const projected = isEmpty ? point : projectOnHost(variable.constraints, point, fixed);
  const misses = isEmpty ? [] : violationsOf(variable.constraints, projected, fixed);
  return {
    projected: across?.own(projected, variable.dims) ?? projected,
    distance: bindings.largest(distanceBetween(point, projected)),
    size: bindings.largest(largestMagnitude(projected)),
    misses: variable.constraints.map((constraint, at) => [constraint, bindings.largest(misses[at]?.[1] ?? 0)]),
  };
}
