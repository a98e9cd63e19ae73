import { PartwiseError } from '../../../core/base/errors.js';
import { couplesCells, entryBounds, fixedCellsOf } from '../../../core/compiler/language/constraint.js';
import type { Variable } from '../../../core/compiler/language/node.js';
import type { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { firstOutside } from '../../../core/numeric/matrix/scan.js';
import type { Machine } from '../../../core/runtime/machine.js';
import { nearestFeasible } from '../nearest.js';
import { FEASIBLE } from '../results.js';

/** A start after its projection. */
export interface Projected {
  readonly matrix: DenseMatrix;
  /** By more than rounding. */
  readonly hasMoved: boolean;
  /** The constraint that it still misses and by how much, in words. */
  readonly miss?: string;
}

export function projectStart(variable: Variable, matrix: DenseMatrix, machine: Machine): Projected {
  const [low, high] = entryBounds(variable.constraints);
  const isSimple = !variable.constraints.some(couplesCells) && fixedCellsOf(variable).length === 0;
  if (isSimple && !machine.bindings.anywhere(firstOutside(matrix.data, low, high) >= 0))
    return { matrix, hasMoved: false };
  const { projected, distance, size, misses } = nearestFeasible(machine, variable, matrix);
  const missed = misses.find(([, amount]) => !(amount <= FEASIBLE * size));
  const miss = missed && `${missed[0]} by ${missed[1].toPrecision(3)}`;
  return { matrix: projected, hasMoved: distance > FEASIBLE * size, miss };
}

export function refuseConstraints(variable: Variable, { bindings }: Machine, miss: string, searched: boolean): never {
  const shape = variable.dims.map((dimension) => bindings.sizeOf(dimension)).join(' × ');
  const seen = `No ${shape} value of ${variable.name} was found that meets ${variable.constraints.join(' and ')}`;
  const advice = searched ? 'Other starts fared no better. Loosen or drop one of them' : 'Loosen or drop one of them';
  throw new PartwiseError('value', `${seen}: the nearest misses ${miss}. ${advice}.`);
}
