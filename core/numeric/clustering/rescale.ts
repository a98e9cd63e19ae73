import { PartwiseError } from '../../base/errors.js';
import { scaleColumns } from '../matrix/blocks.js';
import type { DenseMatrix } from '../matrix/dense.js';
import { type MatrixLike, toDense, toFiniteMatrix } from '../matrix/matrix.js';

/** The same product codes · components, with each component of length 1. A component that is zero stays as it is. */
export function unitComponents(
  codes: MatrixLike,
  components: MatrixLike,
): { codes: DenseMatrix; components: DenseMatrix } {
  const [left, right] = [toDense(toFiniteMatrix('codes', codes)), toDense(toFiniteMatrix('components', components))];
  if (left.columns !== right.rows) {
    throw new PartwiseError(
      'shape',
      `unitComponents needs a column of codes for each row of components, but got ${left.rows} × ${left.columns} and ${right.rows} × ${right.columns}.`,
    );
  }
  const lengths = Array.from(
    { length: right.rows },
    (_, j) => Math.sqrt(right.row(j).reduce((sum, value) => sum + value * value, 0)) || 1,
  );
  return { codes: scaleColumns(left, lengths), components: right.mapStored((value, i) => value / lengths[i]) };
}
